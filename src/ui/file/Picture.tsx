import { type ReactNode, useCallback } from "react";

interface PictureProps {
  readonly blob: Blob;
  readonly isSvg: boolean;
  readonly alt: string;
  readonly onError?: () => void;
}

/**
 * An `img` runs nothing and loads nothing more. But a picture can be opened in a tab of its own, and
 * so it never gets a URL at which it would be a page of this origin.
 */
export function Picture({ blob, isSvg, alt, onError }: PictureProps): ReactNode {
  const show = useCallback(
    (image: HTMLImageElement) => {
      if (!isSvg) {
        // Browsers tell one kind of bitmap from another by its bytes.
        const url = (image.src = URL.createObjectURL(blob.slice(0, blob.size, "image/png")));
        return () => URL.revokeObjectURL(url);
      }
      const reader = new FileReader();
      // `readAsDataURL` always gives a string.
      reader.onload = () => (image.src = reader.result as string);
      reader.readAsDataURL(blob.slice(0, blob.size, "image/svg+xml"));
      return () => reader.abort();
    },
    [blob, isSvg],
  );
  return <img ref={show} alt={alt} onError={onError} />;
}
