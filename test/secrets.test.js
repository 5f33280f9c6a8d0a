import { expect, it } from 'vitest';
import { createRedactor } from '../src/secrets.ts';

const SECRET = 'Zq7 made&up\\it\'s"grün!Xw9';
const redact = createRedactor([SECRET], {});

it.each([
  ['as it is', SECRET],
  ['JSON in ASCII', String.raw`Zq7 made&up\\it's\"gr\u00fcn!Xw9`],
  ["Go's JSON", String.raw`Zq7 made\u0026up\\it's\"grün!Xw9`],
  ['JSON in JSON', JSON.stringify(JSON.stringify(SECRET)).slice(3, -3)],
  ['a URL', 'Zq7%20made%26up%5Cit%27s%22gr%C3%BCn%21Xw9'],
  ['a URL in a URL', encodeURIComponent(encodeURIComponent(SECRET))],
  ['a form', 'Zq7+made%26up%5cit%27s%22gr%c3%bcn%21Xw9'],
  ['HTML', 'Zq7 made&amp;up\\it&#x27;s&quot;gr&uuml;n!Xw9'],
  ["Python's bytes", String.raw`Zq7 made&up\\it\'s"gr\xc3\xbcn!Xw9`],
  ['a shell', String.raw`Zq7 made&up\it'"'"'s"gr\303\274n!Xw9`],
  ['hex', Buffer.from(SECRET).toString('hex')],
])('a secret is masked in %s', (_, form) => {
  expect(redact(`login with <${form}> refused`)).toBe('login with <***> refused');
});

it('text that only shares its words stays', () => {
  expect(redact('Zq7 made up its mind')).toBe('Zq7 made up its mind');
});
