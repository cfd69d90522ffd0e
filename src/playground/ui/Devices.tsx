import { Laptop, type LucideIcon, Smartphone } from "lucide-react";
import { type ReactNode, useId } from "react";
import { useStore } from "zustand";
import type { App } from "../../store/app.js";
import type { Scene } from "../model/scene.js";
import { IsEmbedded } from "../../ui/common/Landmark.js";
import { WorkspaceView } from "../../ui/shell/WorkspaceView.js";

export function Devices({ scene }: { scene: Scene }): ReactNode {
  const [first, second] = scene.devices;
  const isLinked = useStore(scene.store, ({ phase }) => phase !== "cut");
  return (
    <div className="devices">
      <Device app={first.app} icon={Laptop} />
      <label className="wire" data-linked={isLinked}>
        <input
          type="checkbox"
          role="switch"
          aria-label="Link"
          checked={isLinked}
          onChange={({ target }) => scene.setLinked(target.checked)}
        />
        <span aria-hidden>{isLinked ? "Linked" : "Link cut"}</span>
      </label>
      <Device app={second.app} icon={Smartphone} />
    </div>
  );
}

function Device({ app, icon: Icon }: { app: App; icon: LucideIcon }): ReactNode {
  const titleId = useId();
  const name = useStore(app.store, ({ people }) => people[0].name);
  const title = (
    <h2 id={titleId} className="device-name">
      <Icon aria-hidden />
      <bdi className="name">{name}</bdi>
    </h2>
  );
  return (
    <section className="device" aria-labelledby={titleId} data-actor={app.author.id}>
      <IsEmbedded value>
        <WorkspaceView app={app} menu={title} />
      </IsEmbedded>
    </section>
  );
}
