import { newList, newTask } from "./commands.js";
import { fromPaths, type Incoming } from "./files/incoming.js";
import type { NewItem } from "./item.js";

const FILES = {
  "Garden/Beds/Herbs.txt": "Thyme, sage and chives along the path.\nMint stays in its pot.\n",
  "Garden/Beds/Vegetables.txt": "Beans at the back, then chard, then two rows of radishes.\n",
  "Garden/Orchard/Grafting.md":
    "# Grafting\n\nCut the scions in winter and keep them cold.\nGraft when the rootstock wakes.\n",
  "Garden/Seeds.csv": "plant,sow,packets\nbean,May,2\nchard,April,1\nradish,March,3\n",
  "Receipts/Nursery.txt": "3 apple rootstocks, 1 roll of grafting tape\n",
  "Read me.txt":
    "Drag anything anywhere.\n\nOpen the edit link from Share in another browser, and drag there too.\n" +
    "Then stop the relay, move the same folder in both, and start it again.\n",
};

export function exampleFiles(): Incoming[] {
  return fromPaths(
    Object.entries(FILES).map(([path, text]) => ({
      path,
      blob: new Blob([text], { type: "text/plain" }),
    })),
  );
}

export function exampleLists(): NewItem[] {
  return [
    newList("This spring", [
      newTask("Order the seeds", [], true),
      newTask("Graft the apple trees", [
        newTask("Sharpen the knife", [], true),
        newTask("Cut the scions"),
        newTask("Bind and label each graft"),
      ]),
      newTask("Turn the compost"),
      newTask("Drag this task onto Some day"),
    ]),
    newList("Some day", [newTask("Dig a pond")]),
  ];
}
