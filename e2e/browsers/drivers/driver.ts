export interface Point {
  readonly x: number;
  readonly y: number;
}

/** One tab of a browser with a profile of its own. The browser takes all input here as a user's. */
export interface Driver {
  open(url: string): Promise<void>;
  reload(): Promise<void>;
  /** Runs `script` in the page, and awaits it. Its arguments and result are JSON. */
  evaluate(script: (...args: never[]) => unknown, ...args: unknown[]): Promise<unknown>;
  moveMouse(to: Point): Promise<void>;
  mouseDown(): Promise<void>;
  mouseUp(): Promise<void>;
  /** Holds the keys down in order, and lets them go. Each is named as in `KeyboardEvent.key`. */
  press(keys: readonly string[]): Promise<void>;
  /** Gives files on the disk to the file input that `selector` finds. */
  setFiles(selector: string, paths: readonly string[]): Promise<void>;
  close(): Promise<void>;
}

export const VIEWPORT = { width: 1200, height: 720 };
