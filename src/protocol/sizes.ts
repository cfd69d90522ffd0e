const UNITS = ["bytes", "KiB", "MiB", "GiB", "TiB"];

/** A size as people read it: "1 byte", "12 KiB", "1.5 GiB". */
export function formatSize(bytes: number): string {
  if (bytes === 1) return "1 byte";
  let unit = 0;
  for (; bytes >= 1024 && unit < UNITS.length - 1; unit++) bytes /= 1024;
  return `${Number(bytes.toFixed(bytes < 10 ? 1 : 0))} ${UNITS[unit]}`;
}
