/** False if the browser would not. */
export async function copyText(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Plain http has no other way.
    return offerText(text);
  }
}

/** Copies at once, which a browser allows during a key press or a click. False if it would not. */
export function offerText(text: string): boolean {
  let isSupplied = false;
  const supply = (event: ClipboardEvent): void => {
    event.preventDefault();
    event.clipboardData?.setData("text/plain", text);
    isSupplied = true;
  };
  addEventListener("copy", supply);
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the newer way only answers later
  const isCopied = document.execCommand("copy");
  removeEventListener("copy", supply);
  return isCopied && isSupplied;
}
