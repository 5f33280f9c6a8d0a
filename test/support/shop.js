import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { simulate } from '../../bench/simulated/hunt.ts';
import { line } from '../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../bench/simulated/suite.ts';
import { deliver } from '../../src/github/deliver.ts';
import { earlierHunts, requestedIssue } from '../../src/github/issues/earlier.ts';
import { Journal } from '../../src/github/journal.ts';
import { resolve } from '../../src/github/issues/resolve.ts';
import { connect } from '../../src/github/api/client.ts';
import { whoAmI } from '../../src/github/api/identity.ts';
import { Tracker } from '../../src/github/issues/tracker.ts';
import { readMatrix } from '../../src/github/runner.ts';
import { fingerprint } from '../../src/hunt/prepare/fingerprint.ts';
import { parseOptions } from '../../src/options/parse.ts';
import { actionSchema } from '../../src/options/schema.ts';
import { GitHub, TOKENS } from './github.js';
import { startSmtp } from './smtp.js';

export const AUTHOR = { name: 'Test author', email: 'author@example.com' };
const NEVER = new AbortController().signal;

/** A suite in which each test fails where a file of its name is. Further tests are given whole. */
export const testsNamed = (...tests) => ({
  run: suite(tests.map((test) => (test.title ? test : { title: test, check: ({ has }) => !has(test) }))),
  levels: SUITE_LEVELS,
});

/** Pauses take a fiftieth of their time. */
const HASTY = {
  now: () => performance.now() / 1000,
  sleep: (seconds, signal) => sleep(seconds * 20, undefined, { signal }),
};

/** A step of the job "Nightly / test", in this process. Its log goes to `warnings`. `leg` is from `startRun`. */
export function stepOn(github, inputs = {}, setting = {}) {
  const { branch = 'main', commit, isPullRequest = false, warnings = [], leg, signal, clock = HASTY } = setting;
  const matrix = leg && readMatrix({ matrix: JSON.stringify(leg.values), strategy: JSON.stringify(leg.strategy) });
  const nameWithMatrix = matrix ? `test (${matrix.label})` : 'test';
  const { name = `Nightly / ${nameWithMatrix}` } = setting;
  const given = { run: 'test', token: TOKENS.workflow, ...inputs };
  const options = parseOptions(actionSchema, (input) => given[input]?.toString());
  const repo = { owner: 'acme', repo: 'shop' };
  const client = connect(`${github.url}/api/v3`, options.token, repo);
  const repositoryUrl = `${github.url}/acme/shop`;
  const links = { serverUrl: github.url, repositoryUrl, runUrl: `${repositoryUrl}/actions/runs/1`, branch };
  const event = { name: leg?.event ?? 'schedule', commit, branch: setting.eventBranch ?? branch };
  const tested = { commit, branch, event, isThisRun: leg !== undefined };
  const job = { nameWithMatrix, checkRunId: String(leg?.id) };
  const identify = () => whoAmI(client, { isWorkflowToken: options.token === TOKENS.workflow });
  const step = {
    options,
    runner: { ...links, repo, isPullRequest, tested, matrix, job, runId: leg?.runId },
    github: client,
    tracker: new Tracker(client, identify, { signal, clock }),
    observer: { info() {}, warn: (message) => warnings.push(message) },
    redact: (text) => text,
    name,
    test: fingerprint(name),
  };
  return { step, links, warnings, journal: new Journal(step.observer.warn) };
}

/**
 * A project whose nights run in this process: the real hunt on a simulated repository, and the real delivery to the
 * stand-in for GitHub and to a mail server. It has commits 0 to 12, and was last green at 2.
 */
export class Shop {
  green = 2;
  branches = ['main'];
  /** What the history says of a commit, by its name, where that is not the usual. */
  details = {};
  scripts = { run: ({ has }) => (has('bug') ? { code: 1, output: 'Error: the sum is wrong' } : 0) };

  static async open(changes = { 7: { bug: '' } }, fields = {}) {
    const shop = Object.assign(new Shop(), { repository: line(12, changes) }, fields);
    const { repository } = shop;
    const authorOf = (sha) => shop.details[repository.nameOf(sha)]?.author ?? AUTHOR;
    shop.ids = repository.ids;
    shop.github = await GitHub.start(repository, {
      authorOf,
      lastCommitsBy: (email) => Object.values(shop.ids).filter((sha) => authorOf(sha).email === email),
      distance: (base, head) => [repository.between(base, [head]).length, repository.between(head, [base]).length],
      tipOf: (branch) => (shop.branches.includes(branch) ? repository.tip : ''),
    });
    return shop;
  }

  /** From here on every night mails. */
  async withMail(options) {
    this.smtp = await startSmtp({ authOptional: true, disabledCommands: ['STARTTLS'], ...options });
    this.smtpUrl = this.smtp.url.replace(/\/\/.*@/, '//');
    return this;
  }

  /** Gives a commit an author of its own, whose login is the name given. */
  by(commit, login) {
    this.details[commit] = { author: { name: login, email: `${login}@example.com` } };
    this.github.accounts[`${login}@example.com`] = login;
    return this;
  }

  get states() {
    return this.github.issues.map(({ state }) => state);
  }

  get pinged() {
    return this.github.pings.map(({ login }) => login);
  }

  get mailed() {
    return this.smtp.mails.flatMap(({ recipients }) => recipients);
  }

  /** The comments on an issue, but for those that mention an author. */
  remarksOn(number) {
    return this.github.commentsOn({ number }).filter((body) => !body.startsWith('@'));
  }

  /** A red night. `scenario` changes the hunt, and `revise` its report. */
  async red(inputs = {}, { scenario, revise, ...setting } = {}) {
    const { repository, github } = this;
    const commit = this.ids[scenario?.bad] ?? repository.tip;
    const { step, links, warnings, journal } = stepOn(
      github,
      { 'smtp-url': this.smtpUrl, bad: commit, ...inputs },
      { commit, ...setting },
    );
    const asked = inputs.issue && (await requestedIssue(step, inputs.issue));
    const { earlier, lookAgain } = await earlierHunts(step, asked);
    const { report, calls, culprit, savedFor, passesNow } = await simulate(repository, {
      ...this.scripts,
      good: this.green,
      nights: asked ? undefined : [true],
      earlier,
      lookAgain: () => Promise.resolve(setting.betweenRuns?.()).then(lookAgain),
      ...scenario,
      inputs: { 'max-runs': inputs['max-runs'], find: inputs.find, ...scenario?.inputs },
    });
    for (const info of Object.values(report.commits))
      Object.assign(info, { author: AUTHOR }, this.details[repository.nameOf(info.id)]);
    report.name = asked?.marker.name ?? step.name;
    await revise?.(report);

    const hunted = {
      report,
      savedFor,
      passesNow,
      asked,
      links: { ...links, ...setting.links },
      git: {},
      signal: setting.signal ?? NEVER,
    };
    const outcomes = await deliver(step, hunted, journal);
    expect(github.violations).toEqual([]);
    const numbers = outcomes.map(({ issue }) => issue?.number);
    return { ...journal, report, status: report.status, culprit, calls, warnings, outcomes, numbers };
  }

  /** A green night with a resolve step. */
  async pass(inputs = {}, { at, findFixes, ...setting } = {}) {
    const commit = this.ids[at] ?? this.repository.tip;
    const { step, warnings, journal } = stepOn(this.github, { mode: 'resolve', ...inputs }, { commit, ...setting });
    const closed = await resolve(step, journal, findFixes);
    expect(this.github.violations).toEqual([]);
    return { ...journal, warnings, closed: closed.map(({ number }) => number) };
  }
}
