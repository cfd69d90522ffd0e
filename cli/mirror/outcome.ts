/** What a round of the mirror reports. */

/** Something that was done. `up` is from the disk to the workspace. */
export interface Action {
  readonly direction: "up" | "down";
  readonly verb: "add" | "update" | "move" | "delete" | "restore" | "combine" | "merge";
  readonly path: string;
  /** For a move. */
  readonly from?: string;
  readonly isFolder?: boolean;
  /** For a folder that goes to the trash whole. */
  readonly holds?: { readonly files: number; readonly folders: number };
}

/** A path on which the two sides differ, or that is left out. */
export interface Unsettled {
  readonly kind:
    /** Being written or moved just now. */
    | "changing"
    /** Its bytes are on their way to the relay, or from it. */
    | "sending"
    | "fetching"
    /** Its bytes are not to be had for now. */
    | "waiting"
    | "unreadable"
    /** The workspace would not take it. */
    | "refused"
    /** The disk would not. */
    | "failed"
    /** A folder that is another mirror's. */
    | "nested"
    /** Of a kind that is never mirrored. */
    | "skipped";
  readonly path: string;
  /** A sentence that starts in lower case. */
  readonly reason: string;
}

/** Why a step cannot be taken yet. */
export type Obstacle = Omit<Unsettled, "path">;

export interface Outcome {
  readonly actions: Action[];
  readonly unsettled: Unsettled[];
}

export interface Progress {
  begin(label: string, files: readonly { readonly size: number }[]): void;
  advance(files: number, bytes: number): void;
  counting(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
}
