import type { BlockContent, PhrasingContent } from 'mdast';
import { shortId } from '../../git/history.ts';
import type { Room } from '../context.ts';
import { counted, type Phrases } from '../phrases.ts';
import { codeBlock, labelled, link, paragraph, say, text } from '../writers/nodes.ts';
import { withoutWorkflowCommands } from '../writers/text.ts';
import { addedFailingTest, type Found } from './found.ts';

/** What to do about a culprit, as far as it was tested. */
export function cure(phrases: Phrases, found: Found, room: Room): BlockContent[] {
  const { pinpoint } = phrases.report;
  const { revertUrl } = phrases.context;
  const advice = phrases.seeksFix ? backportAdvice(phrases, found) : revertAdvice(phrases, found);
  const ready =
    revertUrl !== undefined && say`. The revert is ready as ${link(revertUrl, text('a draft pull request'))}.`;
  return [
    paragraph(labelled('What to do', say`${advice}${phrases.report.culprit?.revert === 'passes' && ready}`)),
    ...(pinpoint?.patch ? testedPatch(phrases, pinpoint.patch, room) : []),
  ];
}

function gitCommand(verb: string, { report }: Phrases, { culprit, passingParents }: Found): string {
  const isMerge = (report.commits[culprit]?.parents.length ?? 0) > 1 || passingParents.length > 1;
  return `git ${verb} ${isMerge ? '-m 1 ' : ''}${shortId(culprit)}`;
}

const cures = ({ report, subject }: Phrases) =>
  text(report.metric ? 'brings the number back' : `makes the ${subject} pass`);

function revertAdvice(phrases: Phrases, found: Found): PhrasingContent[] {
  const { report, tip } = phrases;
  const revert = say`Reverting it on top of ${tip} ${cures(phrases)}: ${gitCommand('revert', phrases, found)}`;
  if (report.nowPasses)
    return say`this is good news. Remove the mark that expects a failure, and the run is green again.`;
  if (addedFailingTest(report))
    return say`correct the test, or fix the bug that it shows, which may be older.${report.culprit?.revert === 'passes' && say` ${revert}`}`;
  const tried = report.culprit?.laterCommitsTried ?? 0;
  const lookedFurther =
    tried > 0 && text(` It also failed or could not be tested at the ${counted(tried, 'later commit')} tried.`);
  switch (report.culprit?.revert) {
    case 'passes':
      return say`fix it or revert it. ${revert}`;
    case 'still-fails':
      return say`fix it. Reverting it on top of ${tip} is not enough: the failure stays, so a later change takes part too.${lookedFurther}`;
    case 'gone':
      return say`look at what replaced it. Reverting it changes nothing in ${tip}, where its change is already gone and something later keeps the failure alive.${lookedFurther}`;
    case 'conflicts':
      return report.pinpoint?.patch
        ? say`fix it, or take out those lines. Reverting all of it conflicts with later changes.`
        : say`fix it. Reverting it conflicts with later changes in ${tip}, so that was not tested.`;
    case 'untestable':
      return say`fix it. Reverting it on top of ${tip} gives code that cannot be tested.`;
    case undefined:
      return say`fix it or revert it. The revert was not tested.`;
  }
}

function backportAdvice(phrases: Phrases, found: Found): PhrasingContent[] {
  const { report, tip } = phrases;
  switch (report.culprit?.revert) {
    case 'passes':
      return say`backport it. Cherry-picking it onto ${tip} ${cures(phrases)}: ${gitCommand('cherry-pick', phrases, found)}`;
    case 'still-fails':
      return say`backport it with the earlier changes that it builds on. Cherry-picking it onto ${tip} is not enough: the failure stays.`;
    case 'gone':
      return say`look at what came before it. Cherry-picking it changes nothing in ${tip}, which fails for another reason.`;
    case 'conflicts':
      return say`backport it by hand. Cherry-picking it onto ${tip} conflicts, so that was not tested.`;
    case 'untestable':
      return say`backport it with the earlier changes that it builds on. Cherry-picking it onto ${tip} gives code that cannot be tested.`;
    case undefined:
      return say`backport it. The cherry-pick was not tested.`;
  }
}

function testedPatch(phrases: Phrases, patch: string, room: Room): BlockContent[] {
  const tested = say`On top of ${phrases.tip}, this patch ${cures(phrases)}.`;
  const command = applyCommand(patch);
  // A patch cut short would not apply.
  if (command.length > 2 * room.characters)
    return [paragraph(say`${tested} It is too long to show here: the JSON report has it as ${'pinpoint.patch'}.`)];
  return [
    paragraph(say`${tested} Paste it into a shell at the repository's root:`),
    { ...codeBlock(command, 'sh'), data: { verbatim: true } },
  ];
}

/** As a here-document, since a copied code block lacks the last line break that `git apply` insists on. */
function applyCommand(patch: string): string {
  const whole = patch.endsWith('\n') ? patch : `${patch}\n`;
  const survives = withoutWorkflowCommands(codeBlock(whole).value) === whole && !/^PATCH$/m.test(whole);
  if (survives) return `git apply <<'PATCH'\n${whole}PATCH`;
  // No page keeps a carriage return or another control character as it is.
  const encoded = Buffer.from(whole)
    .toString('base64')
    .replace(/.{1,76}/g, '$&\n');
  return `base64 --decode <<'PATCH' | git apply\n${encoded}PATCH`;
}
