import { programOf } from '../commands/launchers.ts';
import { javaNames } from '../selecting/java.ts';
import type { Selector, Target } from '../selecting/selector.ts';

const SELECTION = /^-D(?:it\.)?test=/;

/** Modules without the tests must not fail. Surefire, Failsafe and their older versions each have a name for that. */
const MAY_BE_EMPTY = ['-Dsurefire.failIfNoSpecifiedTests=false', '-DfailIfNoTests=false'];
const MAY_HAVE_NO_ITS = ['-Dfailsafe.failIfNoSpecifiedTests=false', '-Dit.failIfNoSpecifiedTests=false'];

function propertiesFor({ level, tests }: Target): string[] | undefined {
  const [units, its] = [false, true].map((isIt) =>
    javaNames(
      tests.filter(({ writer }) => (writer === 'failsafe') === isIt),
      level,
      '#',
    )
      // A method with parameters is named with them.
      ?.map((name) => (name.includes('#') && tests.some(({ title }) => title.includes('[')) ? `${name}*` : name)),
  );
  if (!units || !its) return undefined;
  return [
    `-Dtest=${units.join() || 'None'}`,
    ...MAY_BE_EMPTY,
    ...(its.length > 0 ? [`-Dit.test=${its.join()}`, ...MAY_HAVE_NO_ITS] : ['-DskipITs']),
  ];
}

export const mavenSelector: Selector = {
  runners: ['surefire', 'failsafe'],
  alsoBuilds: true,

  match(words) {
    const runsTests = words.some((word) =>
      /^(?:test|package|integration-test|verify|install|surefire:test)$/.test(word),
    );
    const skipsThem = words.some((word) => /^-D(?:skipTests|maven\.test\.skip)(?:=true)?$/.test(word));
    return /^mvn[wd]?$/.test(programOf(words[0]!)) && runsTests && !skipsThem ? 1 : undefined;
  },

  narrow(words, target) {
    const properties = propertiesFor(target);
    return properties && [...words.filter(({ text }) => !SELECTION.test(text)), ...properties];
  },

  variable: { name: 'MAVEN_OPTS', value: (target) => propertiesFor(target)?.join(' ') },
};
