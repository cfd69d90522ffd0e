import { InvalidArgumentError, Option } from "commander";

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number above 0.");
}

/** Units are powers of 1024, however they are spelled. */
export function parseSize(text: string): number {
  const [, amount = "", unit = ""] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** " kmgt".indexOf(unit.toLowerCase() || " "));
  if (bytes > 0 && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError("A size is a number of bytes, or like 500KiB, 32MiB or 1GiB.");
}

export function parseOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new InvalidArgumentError("Give a URL without a path, like https://files.example.org.");
}

export function isArchiveName(path: string): boolean {
  return /\.regraft$/i.test(path);
}

export function createTokenOption(): Option {
  return new Option("--create-token <token>", "for a relay that asks for one").env(
    "REGRAFT_CREATE_TOKEN",
  );
}

/** Whether it is a relay's URL, and not a workspace's link. */
export function isBare(text: string): boolean {
  return /^https?:\/\/[^/#?]+\/?$/i.test(text) && URL.canParse(text);
}
