import stringWidth from "string-width";

/** Each of these takes one column: ASCII, and the symbols, bars and spinners of a frame. */
const NARROW = /^[ -~…◼↻‖✔✖↓█░⠀-⣿]*$/;

/** The start of a character that is drawn as an emoji. `string-width` knows only those of 2019. */
const EMOJI =
  /^\p{Emoji_Presentation}|^\p{Emoji}\ufe0f|^\p{Emoji_Modifier_Base}\p{Emoji_Modifier}/u;

/** Accents, joiners and variation selectors. */
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Default_Ignorable_Code_Point}]/gu;

let segmenter: Intl.Segmenter | undefined;

/** The characters of a text as a reader sees them, each of which may have many code points. */
export function charactersOf(text: string): string[] {
  if (NARROW.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function widthOfCharacter(character: string): number {
  if (NARROW.test(character)) return character.length;
  return EMOJI.test(character) ? 2 : stringWidth(character.replace(ZERO_WIDTH, ""));
}

/** How many columns a text takes. Finding characters is slow, so only the words that need it are split. */
export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  const words = text.split(" ");
  const characters = words.flatMap((word) => (NARROW.test(word) ? word : charactersOf(word)));
  return characters.reduce((sum, it) => sum + widthOfCharacter(it), words.length - 1);
}
