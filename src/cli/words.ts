import { DASHES, plainText } from './numbers';

const NO_BREAK_SPACES = '[\u00a0\u2000-\u200a\u202f]+';
/** Word processors turn two hyphens into one dash. */
const FLAG_START = `(?:[-${DASHES}]{2}|[${DASHES}])(?=[a-zA-Z]{2}|x\\b)`;
const FLAG_NAME = new RegExp(`^${FLAG_START}([-\\w${DASHES}]+)`);
const GAP_BEFORE_FLAG = new RegExp(`${NO_BREAK_SPACES}(?=${FLAG_START})`);
const GAP_AFTER_NAME = new RegExp(`^([-a-z]+)${NO_BREAK_SPACES}(.*)$`, 's');

/**
 * Mends a command line that was pasted from a PDF or a web page: its flags may have typographic dashes, and the shell
 * does not split words at no-break spaces. What follows `--` is left alone.
 */
export function mendWords(words: readonly string[], commandNames: readonly string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const mended = words
    .slice(0, end)
    .flatMap((word) => word.split(GAP_BEFORE_FLAG).filter((part, _, parts) => part !== '' || parts.length === 1))
    .map((word) => word.replace(FLAG_NAME, (_, name: string) => `--${plainText(name)}`))
    .flatMap((word, index) => {
      const [, name, rest] = GAP_AFTER_NAME.exec(word) ?? [];
      const isName = name?.startsWith('--') || (index === 0 && commandNames.includes(name));
      return isName ? [name, ...(rest ? [rest] : [])] : [word];
    });
  return [...mended, ...words.slice(end)];
}
