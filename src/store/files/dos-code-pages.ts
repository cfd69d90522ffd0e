/** The Latin code pages that Windows uses for names in a zip. `TextDecoder` has none of them. */

export interface DosCodePage {
  /** The characters of bytes 0x80 to 0xff. */
  readonly high: string;
  /** For each of its languages, the letters beyond ASCII. A word keeps to one of these. */
  readonly alphabets: readonly string[];
}

const WESTERN = [
  "áéíóúñü",
  "áâãàçéêíóôõú",
  "àâçéèêëîïôùûü",
  "äöüßé",
  "àçèéìíïòóùú",
  "åæøäöé",
  "áðéíóúýþæöø",
];

/** Western Europe and Latin America. */
export const CP850: DosCodePage = {
  high: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0",
  alphabets: WESTERN,
};

/** Central Europe. */
export const CP852: DosCodePage = {
  high: "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\xad˝˛ˇ˘§÷¸°¨˙űŘř■\xa0",
  alphabets: [
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű",
    "čćđšž",
    "ăâîşţ",
    "äöüßé",
    "çë",
  ],
};

/** The United States, and the zip format's own. */
export const CP437: DosCodePage = {
  high: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  alphabets: WESTERN,
};

export function decodeDos(bytes: Uint8Array, { high }: DosCodePage): string {
  return Array.from(bytes, (byte) =>
    byte < 0x80 ? String.fromCharCode(byte) : high[byte - 0x80],
  ).join("");
}
