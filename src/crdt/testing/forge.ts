export { writeBatch as forgeBatch } from "../format/rewrite.js";
