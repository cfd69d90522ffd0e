/** Collects a stream into a Blob, which a browser keeps on disk when it is large. */
export async function collect(
  write: (writable: WritableStream) => Promise<unknown>,
  onPiece?: (bytes: number) => void,
): Promise<Blob> {
  const pieces: Blob[] = [];
  await write(
    new WritableStream<Uint8Array<ArrayBuffer>>({
      write(piece) {
        onPiece?.(piece.length);
        pieces.push(new Blob([piece]));
      },
    }),
  );
  return new Blob(pieces);
}
