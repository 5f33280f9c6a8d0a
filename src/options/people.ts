import { quoted } from '../errors.ts';
import { readWords } from './lists.ts';

const ADDRESS = /^[^\s<>@]+@[^\s<>@]+$/;
const NAMED_ADDRESS = /^[^<>\n]*<([^\s<>@]+@[^\s<>@]+)>$/;
// Managed accounts have an underscore, and apps end in [bot].
const LOGIN = /^[a-z\d][\w-]{0,99}(?:\[bot\])?$/i;

const isNamedAddress = (text: string) => NAMED_ADDRESS.test(text);

export function readAddress(text: string): string {
  if (ADDRESS.test(text) || isNamedAddress(text)) return text;
  throw new Error(`${quoted(text)} is not a mail address. Write it like ci@example.com.`);
}

/** A login without its @, or a bare address. */
function readPerson(text: string): string {
  const person = NAMED_ADDRESS.exec(text)?.[1] ?? text.replace(/^@|^mailto:|^https:\/\/[^/]+\/(?=[^/]+$)/, '');
  if (LOGIN.test(person) || (ADDRESS.test(person) && !/[*"]|^['[]/.test(person))) return person;
  throw new Error(
    `${quoted(text)} is neither a login nor a mail address. Name each person, like octocat or dev@example.com.`,
  );
}

export const readPeople = readWords(readPerson, isNamedAddress);
export const readAddresses = readWords((text) => readAddress(text.replace(/^@(?=.+@)|^mailto:/, '')), isNamedAddress);
