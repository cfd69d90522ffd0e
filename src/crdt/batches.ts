/** The part of the API that handles batches without a document, which is all that a relay needs. */
export { BatchError, type BatchErrorCode } from "./errors.js";
export { concatBytes as joinBatches } from "./format/bytes.js";
export { type EncodedChange, readBatch, splitBatch } from "./format/changes.js";
export { crc32 } from "./format/crc32.js";
export { formatOf as batchFormat } from "./format/decode.js";
export { FORMAT_VERSION as NEWEST_BATCH_FORMAT } from "./format/layout.js";
export { compactBatch, writeBatch } from "./format/rewrite.js";
export { type ChangeName, countIn, ROOT, type Version } from "./types.js";
