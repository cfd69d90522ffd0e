/** Runs in the page for react.spec.ts: a list and its two items, each with its own `useSnapshot`. */
import { act, createElement as h, memo, StrictMode } from "react";
import { hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { Doc, idOf, ROOT } from "../../src/crdt/index.js";
import { useSnapshot } from "../../src/react/index.js";

const rendered = new Set();
const Item = memo(({ doc, id }) => {
  const { name } = useSnapshot(doc, id);
  rendered.add(name);
  return h("li", null, name);
});
const List = memo(({ doc, id }) => {
  rendered.add("list");
  const items = useSnapshot(doc, id).map(idOf);
  return h("ul", null, ...items.map((id) => h(Item, { key: id, doc, id })));
});
const app = (doc) => h(StrictMode, null, h(List, { doc, id: doc.get(ROOT, "todo") }));

function docWith(...names) {
  const doc = new Doc();
  const items = names.map((name) => ({ name }));
  doc.change((tx) => tx.put(ROOT, "todo", items));
  return doc;
}

function countSubscriptions(doc) {
  const subscribe = doc.subscribe.bind(doc);
  let count = 0;
  doc.subscribe = (subscriber) => {
    const stop = subscribe(subscriber);
    count++;
    return () => void (stop(), count--);
  };
  return () => count;
}

/** For each step: what the page shows, which components rendered, and how many subscriptions are left. */
globalThis.runSteps = async () => {
  globalThis.IS_REACT_ACT_ENVIRONMENT = true;
  const server = docWith("tea", "milk");
  const doc = Doc.load(server.save());
  const subscriptions = countSubscriptions(doc);
  const todo = doc.get(ROOT, "todo");
  const [tea, milk] = doc.children(todo);
  const container = document.body.appendChild(document.createElement("div"));
  let root, saved;
  const steps = {
    "server rendering": () => (container.innerHTML = renderToString(app(server))),
    hydration: () => (root = hydrateRoot(container, app(doc))),
    "an edit elsewhere": () => doc.change((tx) => tx.put(ROOT, "title", "Shop")),
    "a splice": () => doc.change((tx) => tx.splice(milk, "name", 0, 0, "oat ")),
    "a remote move": () => {
      server.change((tx) => tx.move(tea, todo, 1));
      doc.apply(server.save());
    },
    "an insert": () => {
      saved = doc.save();
      doc.change((tx) => tx.insert(todo, 0, { name: "jam" }));
    },
    "a reset that loses it": () => doc.reset(saved),
    "another document": () => root.render(app(docWith("bread"))),
  };
  const results = {};
  for (const [name, step] of Object.entries(steps)) {
    rendered.clear();
    await act(async () => void step());
    const shown = Array.from(container.querySelectorAll("li"), (item) => item.textContent);
    results[name] = [shown.join(), [...rendered].join(), subscriptions()];
  }
  return results;
};
