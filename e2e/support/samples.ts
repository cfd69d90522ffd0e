/** Small real files, made here so that no binary is checked in. */
import {
  Uint8ArrayReader,
  Uint8ArrayWriter,
  ZipReader,
  ZipWriter,
} from "@zip.js/zip.js/lib/zip-core-native.js";

/** A path that ends in a slash is a folder. */
export async function zipOf(files) {
  const zip = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  for (const [path, text] of Object.entries(files)) {
    await zip.add(path, path.endsWith("/") ? undefined : new Blob([text]).stream());
  }
  return zip.close();
}

export async function entriesOf(bytes) {
  const options = { useWebWorkers: false, checkCrc32: true };
  const zip = new ZipReader(new Uint8ArrayReader(new Uint8Array(bytes)), options);
  const entries = {};
  for (const entry of await zip.getEntries()) {
    const data = entry.directory ? [] : await entry.getData(new Uint8ArrayWriter());
    entries[entry.filename] = Buffer.from(data);
  }
  return entries;
}

/** Silence, at 100,000 bytes a second. */
export function wavOf(seconds) {
  const wav = Buffer.alloc(44 + seconds * 100_000);
  wav.write("RIFF    WAVEfmt ");
  wav.write("data", 36);
  const fields = {
    4: wav.length - 8,
    16: 16,
    20: 0x10001,
    24: 50_000,
    28: 100_000,
    32: 0x100002,
    40: wav.length - 44,
  };
  for (const [at, value] of Object.entries(fields)) wav.writeUInt32LE(value, Number(at));
  return wav;
}

/** A page for each text, and a script that is to run when it is opened. */
export function pdfOf(texts) {
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R /OpenAction << /S /JavaScript /JS (app.alert(1)) >> >>",
    `<< /Type /Pages /Count ${texts.length} /Kids [${texts.map((_, at) => `${4 + 2 * at} 0 R`).join(" ")}] >>`,
    "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ...texts.flatMap((text, at) => {
      const drawing = `BT /F 24 Tf 72 740 Td (${text}) Tj ET`;
      return [
        `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents ${5 + 2 * at} 0 R /Resources << /Font << /F 3 0 R >> >> >>`,
        `<< /Length ${drawing.length} >>\nstream\n${drawing}\nendstream`,
      ];
    }),
  ];
  let [pdf, table] = ["%PDF-1.4\n", `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`];
  for (const [at, object] of objects.entries()) {
    table += `${String(pdf.length).padStart(10, "0")} 00000 n \n`;
    pdf += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  return `${pdf}${table}trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${pdf.length}\n%%EOF\n`;
}
