import type { Part } from './parts.ts';
import { does, isClone } from './roles.ts';
import type { Deed } from './scripts/effects.ts';

/** Says of all that one command of a script does whether the command is to be left out. */
export type LeavesOut = (deeds: readonly Deed[]) => boolean;

export const only =
  (...effects: Deed['effect'][]): LeavesOut =>
  (deeds) =>
    deeds.every(({ effect }) => effects.includes(effect));

const ofCommand = ({ deeds }: Part, { command }: Deed) => deeds.filter((deed) => deed.command === command);

const tidiesUp = (part: Part) =>
  does(part, 'stop') !== undefined || /\b(?:trap|wait(?!-)|mktemp|rm -\w*r|dropdb)\b/.test(part.script!.run.source);

/** A test command is never left out, even if it starts a server for itself. */
const runsTests = (deeds: readonly Deed[]) =>
  deeds.some(({ effect, line, isGuess }) => effect === 'check' || (isGuess && /test|e2e|spec\b/i.test(line)));

/** A test need not start or clone again what it left behind tonight, and its coverage has been uploaded. */
export const isDoneForTest =
  (part: Part): LeavesOut =>
  (deeds) => {
    if (only('report')(deeds)) return true;
    if (tidiesUp(part)) return false;
    const isPlain = deeds.every(({ isGuess, isInner }) => !isGuess && !isInner);
    if (isPlain) return deeds.every((deed) => deed.effect === 'start' || isClone(deed) || /^createdb/.test(deed.line));
    const starts = deeds.some(({ effect }) => effect === 'start');
    const builds = deeds.some(({ effect }) => effect === 'build' || effect === 'edit');
    return starts && !builds && !runsTests(deeds) && does(part, 'check') !== undefined;
  };

/** Whether each run of a test would upload its report again. */
export const reportsAgain = (part: Part): boolean =>
  part.deeds.some(
    (deed) => deed.effect === 'report' && (deed.command === undefined || !only('report')(ofCommand(part, deed))),
  );

/** Whether each run of a test would start a server beside tonight's. */
export const startsAgain = (part: Part): boolean =>
  !tidiesUp(part) &&
  part.deeds.some((deed) => {
    if (deed.effect !== 'start') return false;
    if (deed.command === undefined) return !deed.isGuess && !deed.isInner;
    return !runsTests(ofCommand(part, deed)) && !isDoneForTest(part)(ofCommand(part, deed));
  });
