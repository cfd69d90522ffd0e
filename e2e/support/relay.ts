import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** `regraft serve`, as it is built, with a data folder of its own. */
export class RelayProcess {
  data = mkdtempSync(join(tmpdir(), "regraft-e2e-"));
  url = "";
  log = "";
  private child;

  /** It gets the same port each time. */
  async start(flags = [], cli = "dist/server/cli.js") {
    const port = this.url ? new URL(this.url).port : "0";
    const args = [cli, "serve", "--port", port, "--data", this.data, ...flags];
    const child = (this.child = spawn(process.execPath, args, {
      env: { ...process.env, DATABASE_URL: undefined },
    }));
    child.stderr.on("data", (text) => (this.log += text));
    const [output] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
    this.url = /http:\S+/.exec(String(output))?.[0];
    if (!this.url) throw new Error(`The relay did not start: ${this.log}`);
  }

  async kill() {
    const { child } = this;
    this.child = undefined;
    if (child?.kill("SIGKILL")) await once(child, "exit");
  }

  async restart(flags = [], cli?) {
    await this.kill();
    await this.start(flags, cli);
  }

  async dispose() {
    await this.kill();
    rmSync(this.data, { recursive: true, force: true });
  }
}
