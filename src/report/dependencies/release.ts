import type { BlockContent, PhrasingContent } from 'mdast';
import type { BrokenRelease, Move, ReleaseSearch } from '../../dependencies/details.ts';
import { describeTime } from '../../dependencies/install.ts';
import { verdictCount } from '../../engine/evidence.ts';
import { counted, failedShare, type Phrases } from '../phrases.ts';
import { code, codeBlock, labelled, list, paragraph, say, someOf, strong, text, titleText } from '../writers/nodes.ts';
import { explainProblem } from './problems.ts';

/** What follows the failing test in a title. */
export const releaseVerdict = ({ name, to }: BrokenRelease): string =>
  `broken by the release of ${titleText(name, 100)} ${titleText(to, 40)}`;

const time = (iso: string) => text(describeTime(iso));

/** Stands in place of the explanation of why no commit is named. */
export function explainRelease(phrases: Phrases, release: BrokenRelease): BlockContent[] {
  const { name, from, to, latest, published, via, pin, heldBack, added } = release;
  const commit = phrases.id(release.testedAt);
  const pinned = say`Today's packages with it held at ${from} passed ${heldBack.passes} of ${text(counted(verdictCount(heldBack), 'run'))}.`;
  return [
    paragraph(strong(say`The release of ${`${name}@${to}`} broke ${phrases.what}`), say`${phrases.where}.`),
    ...list([
      labelled(
        'Release',
        say`${name} from ${from} to ${to}${published !== undefined && say`, published ${time(published)}`}.${latest !== undefined && say` Today's install has ${latest}, which fails too.`}`,
      ),
      labelled(
        'Pulled in by',
        via.length > 0
          ? say`${someOf(via, (parent) => code(parent))}.`
          : say`the project itself, as a direct dependency.`,
      ),
      labelled(
        'Why this release',
        added
          ? say`at ${commit}, the packages of ${time(added.asOf)} pass, and with this release they failed ${text(failedShare(added))}. ${pinned}`
          : say`an earlier hunt found it, and ${commit} still fails. ${pinned}`,
      ),
    ]),
    paragraph(
      labelled(
        'What to do',
        say`hold it back until a release fixes it. This is the pin that was tested, for ${pin.file}:`,
      ),
    ),
    { ...codeBlock(pin.text, pin.file.endsWith('.json') ? 'json' : 'text'), data: { verbatim: true } },
  ];
}

export function describeReleaseSearch(phrases: Phrases, search: ReleaseSearch): BlockContent[] {
  const line = (content: PhrasingContent[]) => [paragraph(content)];
  switch (search.outcome) {
    case 'ruled-out':
      return line(
        search.unchanged
          ? say`${strong(say`Dependencies are ruled out:`)} installing as of ${time(search.asOf)} gives the same versions as today.`
          : say`${strong(say`Dependencies are ruled out:`)} the test also fails with the releases of ${time(search.asOf)}.`,
      );
    case 'unavailable':
      return line(say`Earlier releases of the dependencies could not be tried: ${explainProblem(search.problem)}.`);
    case 'stale-install':
      return line(
        say`The test passes when the dependencies are installed from nothing. Either the cause has gone since, or it lies in what the job had installed or cached before.`,
      );
    case 'no-setup':
      return line(
        say`No lock file holds the dependencies still, so a new release may be the cause. With ${`setup: ${search.setup}`} firstbad looks for it.`,
      );
    case 'unconfirmed':
      return line(
        say`${strong(say`A dependency may be the cause:`)} ${phrases.what} passed with the releases of ${time(search.asOf)}. ${doubtAbout(search)}`,
      );
  }
}

function doubtAbout({ suspects, doubt, problem }: ReleaseSearch & { outcome: 'unconfirmed' }): PhrasingContent[] {
  const moved = ({ name, from, to }: Move) =>
    from === null || to === null
      ? say`${name} ${text(to === null ? 'removed' : 'added')}`
      : say`${name} ${from} to ${to}`;
  const these = someOf(suspects, moved);
  const trouble = problem && say`: ${explainProblem(problem)}`;
  return {
    'not-singled-out': say`No single release could be told apart${trouble}. Left are ${these}.`,
    'passes-alone': say`The search led to ${these}, but the old packages pass with that release, so it is not the cause on its own.`,
    'pin-fails': say`They fail with ${these}, but holding it back is not enough today, so there is a second cause.`,
    'not-installable': say`The search led to ${these}, which could not be tested on its own${trouble}.`,
    unsteady: say`But the results did not follow the releases, as when a service comes and goes, so none is named.`,
  }[doubt];
}
