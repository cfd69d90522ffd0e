/**
 * Whether a request may have come from the app that this relay serves. Browsers always say which
 * page a socket or a write is from; other programs say nothing, and are let through.
 */
export function isFromOurPage(
  origin: string | undefined,
  host: string | undefined,
  publicUrl: string | undefined,
): boolean {
  if (origin === undefined || origin === publicUrl) return true;
  return URL.canParse(origin) && new URL(origin).host === host;
}
