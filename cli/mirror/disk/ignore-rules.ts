import ignore, { type Ignore } from "ignore";

export const IGNORE_FILE = ".regraftignore";

/** No rule can let these in. `git~1` is the short name that Windows gives `.git`. */
const NEVER = /^(\.git|\.regraft|git~1|regraf~1)$/i;
/** HFS+ overlooks these when it compares names. */
const INVISIBLE = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

const BY_DEFAULT = new RegExp(
  [
    // What file managers leave.
    /^(\.DS_Store|Thumbs\.db|[dD]esktop\.ini|\.directory|Icon\r|\._.+|\.Trash-\d+|\.Trashes)$/,
    /^(\.Spotlight-V100|\.fseventsd|\.TemporaryItems|\$RECYCLE\.BIN|lost\+found)$/,
    // Backups, swap files and locks of Vim, Emacs, Kate, GNOME, JetBrains and office programs.
    /~$|^\..+\.sw[a-px]$|^\.#|^#.+#$|\.kate-swp$|^\.goutputstream-|___jb_(tmp|old)___$/,
    /^\.~lock\..+#$|^~\$|^~.+\.tmp$/,
    // Unfinished downloads, and deleted files that are still open.
    /\.(crdownload|crswap)$|^\.nfs[\da-f]{8,}$|^\.fuse_hidden/,
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** Which paths are left alone, both on the disk and in the workspace. */
export class IgnoreRules {
  private readonly own: Ignore | undefined;

  /** `text` is in git's syntax. A `!` in it can let in what is ignored by default. */
  constructor(
    readonly text = "",
    foldsCase = false,
  ) {
    if (text.trim() === "") return;
    this.own = ignore({ ignorecase: foldsCase, allowRelativePaths: true }).add(text);
  }

  /** Whether what is ignored inside a folder can change when the folder moves. */
  get dependOnPaths(): boolean {
    return /\/./.test(this.text);
  }

  ignores(path: string, isFolder: boolean): boolean {
    const name = path.slice(path.lastIndexOf("/") + 1);
    if (NEVER.test(name.replace(INVISIBLE, ""))) return true;
    const verdict = path === IGNORE_FILE ? undefined : this.own?.test(isFolder ? `${path}/` : path);
    return verdict?.ignored === true || (!verdict?.unignored && BY_DEFAULT.test(name));
  }
}
