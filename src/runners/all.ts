// A new runner gets a folder beside these, with a read.ts or a report.ts and, if it can run single tests, a select.ts.
import { ava } from './ava/read.ts';
import { avaSelector } from './ava/select.ts';
import { bun } from './bun/read.ts';
import { bunSelector } from './bun/select.ts';
import { cargo } from './cargo/read.ts';
import { cargoSelector } from './cargo/select.ts';
import { checkers } from './checkers/read.ts';
import { ctestLeftover } from './ctest/leftover.ts';
import { ctest } from './ctest/read.ts';
import { ctestSelector } from './ctest/select.ts';
import { dotnet } from './dotnet/read.ts';
import { dotnetSelector } from './dotnet/select.ts';
import { go } from './go/read.ts';
import { gotestsumWriter } from './go/report.ts';
import { goSelector } from './go/select.ts';
import { googletestWriter } from './googletest/report.ts';
import { googletestSelector } from './googletest/select.ts';
import { gradleSelector } from './gradle/select.ts';
import { jestLeftover } from './jest/leftover.ts';
import { jest } from './jest/read.ts';
import { jestSelector } from './jest/select.ts';
import type { Writer } from './junit/writer.ts';
import { mavenSelector } from './maven/select.ts';
import { mesonSelector } from './meson/select.ts';
import { minitestWriter } from './minitest/report.ts';
import { minitestSelector } from './minitest/select.ts';
import { mocha } from './mocha/read.ts';
import { mochaSelector } from './mocha/select.ts';
import { nextest } from './nextest/read.ts';
import { nextestSelector } from './nextest/select.ts';
import { nodeTest } from './node-test/read.ts';
import { nodeTestSelector } from './node-test/select.ts';
import { phpunit } from './phpunit/read.ts';
import { phpunitSelector } from './phpunit/select.ts';
import { playwrightLeftover } from './playwright/leftover.ts';
import { playwrightWriter } from './playwright/report.ts';
import { playwrightSelector } from './playwright/select.ts';
import { pytestLeftover } from './pytest/leftover.ts';
import { pytest } from './pytest/read.ts';
import { pytestSelector } from './pytest/select.ts';
import type { Runner } from './reading/runner.ts';
import { rspecWriter } from './rspec/report.ts';
import { rspecSelector } from './rspec/select.ts';
import type { Leftover } from './selecting/leftover.ts';
import type { Selector } from './selecting/selector.ts';
import { tap } from './tap/read.ts';
import { nodeTapSelector } from './tap/select.ts';
import { nx, turborepo } from './tasks/javascript.ts';
import { nox, tox } from './tasks/python.ts';
import type { TaskRunner } from './tasks/task-runner.ts';
import { unittest } from './unittest/read.ts';
import { unittestSelector } from './unittest/select.ts';
import { vitestLeftover } from './vitest/leftover.ts';
import { vitest } from './vitest/read.ts';
import { vitestSelector } from './vitest/select.ts';

/** A line is offered to them in this order, so those with the least distinct output come last. */
export const RUNNERS: readonly Runner[] = [
  ctest,
  nextest,
  phpunit,
  bun,
  dotnet,
  pytest,
  cargo,
  vitest,
  jest,
  go,
  unittest,
  nodeTest,
  tap,
  ava,
  mocha,
  checkers,
];

export const SELECTORS: readonly Selector[] = [
  pytestSelector,
  unittestSelector,
  jestSelector,
  vitestSelector,
  mochaSelector,
  nodeTestSelector,
  goSelector,
  cargoSelector,
  ctestSelector,
  avaSelector,
  bunSelector,
  dotnetSelector,
  googletestSelector,
  gradleSelector,
  mavenSelector,
  mesonSelector,
  minitestSelector,
  nextestSelector,
  nodeTapSelector,
  phpunitSelector,
  playwrightSelector,
  rspecSelector,
];

export const LEFTOVERS: readonly Leftover[] = [
  pytestLeftover,
  jestLeftover,
  vitestLeftover,
  ctestLeftover,
  playwrightLeftover,
];

export const TASK_RUNNERS: readonly TaskRunner[] = [turborepo, nx, tox, nox];

export const WRITERS: readonly Writer[] = [
  { name: 'surefire', leaves: /(?:^|\/)surefire-reports\// },
  { name: 'failsafe', leaves: /(?:^|\/)failsafe-reports\// },
  { name: 'meson', mayPrintTests: true, leaves: /(?:^|\/)meson-logs\// },
  playwrightWriter,
  { name: 'gradle', leaves: /(?:^|\/)build\/test-results\// },
  googletestWriter,
  gotestsumWriter,
  minitestWriter,
  rspecWriter,
];
