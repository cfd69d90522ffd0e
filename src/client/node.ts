/** `regraft/node`: what only a Node program can use. */
export { folderStorage } from "../sync/storage/folder.js";
