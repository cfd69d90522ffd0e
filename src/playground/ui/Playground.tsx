import { ArrowRight, GitMerge, Unplug } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useStore } from "zustand";
import { type Preset, PRESETS } from "../model/presets.js";
import { Scene } from "../model/scene.js";
import { Button } from "../../ui/common/Button.js";
import { Devices } from "./Devices.js";
import { OpSet } from "./OpSet.js";
import "./playground.css";

export function Playground(): ReactNode {
  const [{ scene, run }, setStaged] = useState(() => ({ scene: new Scene(PRESETS[0]), run: 0 }));
  const stage = (preset: Preset): void => setStaged({ scene: new Scene(preset), run: run + 1 });
  useEffect(() => {
    document.title = "Playground · Regraft";
  }, []);

  return (
    <div className="playground">
      <header>
        <img src="/icon.svg" alt="" width={28} height={28} />
        <h1>Regraft playground</h1>
        <p>Two devices run the real app, in this tab’s memory. Nothing is saved or sent.</p>
        <a href="/">Open your workspace</a>
      </header>
      <main>
        <div className="presets" role="group" aria-label="Conflicts to try">
          {PRESETS.map((preset) => (
            <Button
              key={preset.title}
              aria-current={preset === scene.preset}
              onClick={() => stage(preset)}
            >
              {preset.title}
            </Button>
          ))}
        </div>
        <Story scene={scene} stage={stage} />
        <Devices key={run} scene={scene} />
        <OpSet scene={scene} />
      </main>
    </div>
  );
}

/** What has just happened, and the one thing to do next. */
function Story({ scene, stage }: { scene: Scene; stage: (preset: Preset) => void }): ReactNode {
  const { phase, headline, detail } = useStore(scene.store);
  const following = PRESETS[(PRESETS.indexOf(scene.preset) + 1) % PRESETS.length];
  const { label, icon, run } = {
    cut: { label: "Link and merge", icon: GitMerge, run: () => scene.setLinked(true) },
    merged: { label: "Next conflict", icon: ArrowRight, run: () => stage(following) },
    linked: { label: "Cut the link", icon: Unplug, run: () => scene.setLinked(false) },
  }[phase];
  return (
    <div className="story" data-phase={phase}>
      <div role="status" aria-label="What happened">
        <p className="headline">{headline}</p>
        <p>{detail}</p>
      </div>
      <Button
        look={phase === "cut" ? "primary" : "plain"}
        icon={icon}
        // The second half of a double click on "Link and merge" would skip the outcome.
        onClick={(event) => (phase !== "merged" || event.detail <= 1) && run()}
      >
        {label}
      </Button>
    </div>
  );
}
