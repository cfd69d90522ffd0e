import { useApp } from "./context.js";
import { fromChooser, pick } from "./disk.js";

/** Returns the function that lets the user pick files or a folder for the current folder. */
export function useAddFiles(): (what: "files" | "folder") => void {
  const { transfers } = useApp();
  return (what) => pick(what, (files) => void transfers.add(fromChooser(files)));
}
