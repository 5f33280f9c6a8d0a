import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runWithin } from '../../../src/probe/output/time-box.ts';
import { CaseReader } from '../../../src/runners/junit/cases.ts';
import { messageOf } from '../../../src/runners/junit/message.ts';
import { XmlReader } from '../../../src/runners/junit/xml.ts';
import { JunitResults } from '../../../src/runners/junit/read.ts';
import { lookUp } from '../../../src/runners/results/look-up.ts';
import { resultsSchema } from '../../../src/runners/results/schema.ts';
import { createRedactor } from '../../../src/secrets.ts';

const ROOT = '/work/shop';
const redact = createRedactor(['hunter22'], {});
const suite = (cases, attributes = 'name="Cart"') => `<testsuite ${attributes}>${cases}</testsuite>`;
const passing = (name, attributes = '') => `<testcase name="${name}" ${attributes}/>`;
const holding = (name, inside, attributes = '') => `<testcase name="${name}" ${attributes}>${inside}</testcase>`;
const failing = (name, text = 'wrong', attributes = '') => holding(name, `<failure>${text}</failure>`, attributes);

function* inChunks(bytes, size) {
  yield bytes.subarray(0, 200);
  for (let at = 200; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** `reports` is one report, or several by the package that wrote them. */
async function read(reports, { chunk = 65_536, root = ROOT, ...ending } = {}) {
  const results = new JunitResults(root, redact);
  const byModule = typeof reports === 'string' || Buffer.isBuffer(reports) ? { '': reports } : reports;
  for (const [module, xml] of Object.entries(byModule)) {
    const locate = (file) => ['tests/test_cart.py', 'cart.test.js'].find((known) => known === file);
    await results.read({ path: `${module}/junit.xml`, module, locate }, inChunks(Buffer.from(xml), chunk));
  }
  return resultsSchema.parse(results.finish({ failed: true, output: undefined, hasAllReports: true, ...ending }));
}
const firstFailure = async (...given) => (await read(...given)).failed[0];
const statusIn = async (test, ...given) => lookUp(await read(...given), test).status;

describe('a case', () => {
  it.each([
    ['passed', passing('a')],
    ['passed', holding('a', '<flakyFailure message="once"><stackTrace>x</stackTrace></flakyFailure>')],
    ['passed', holding('a', '<system-out><![CDATA[<failure/>]]></system-out><!-- <error/> -->')],
    ['failed', holding('a', '<error/>')],
    ['failed', holding('a', '<skipped/><failure/><error/>')],
    ['failed', holding('a', '<failure/><skipped/>')],
    ['failed', passing('a', 'status="failed"')],
    ['skipped', holding('a', '<skipped/>')],
    ['skipped', holding('a', '<skipped type="todo"/><failure/>')],
    ['skipped', passing('a', 'status="disabled"')],
    ['skipped', passing('a', 'status="run" result="skipped"')],
    ['unreached', holding('a', '<skipped message="Skipped after failure"/>')],
  ])('is %s: %s', async (status, xml) => {
    const test = await firstFailure(suite(failing('a')));
    expect(await statusIn(test, suite(xml, 'name="Cart" tests="9" failures="9"'))).toBe(status);
  });

  it('gives its name, title, file, address and time', async () => {
    const attributes = `classname="shop.CartTest" file="${ROOT}/src/CartTest.kt" time="1,234.5"`;
    const cases = failing('adds &quot;1 &lt; 2&quot;', 'wrong', attributes) + passing('b', 'time="0,25"');
    const results = await read(`<testsuites name="all">${suite(suite(cases), 'name="unit"')}</testsuites>`);
    expect(results).toMatchObject({ runner: 'junit', counts: { ran: 2, skipped: 0 }, milliseconds: 1_234_750 });
    expect(results.failed[0]).toMatchObject({
      name: 'unit > Cart > shop.CartTest > adds "1 < 2"',
      title: 'adds "1 < 2"',
      file: 'src/CartTest.kt',
      address: ['shop.CartTest', 'unit', 'Cart'],
    });
  });

  it.each([
    [
      'pytest',
      'tests.test_cart.TestCart',
      'test_sum',
      { name: 'tests.test_cart.TestCart > test_sum', file: 'tests/test_cart.py' },
    ],
    ['cart.test.js', 'cart.test.js', 'cart > sums', { name: 'cart.test.js > cart > sums', file: 'cart.test.js' }],
    ['cart', 'cart sums', 'cart sums', { name: 'cart sums' }],
    ['(empty)', 'sums', 'sums', { name: 'sums' }],
    ['cart', 'test', 'cartons', { name: 'cart > cartons' }],
    ['cart.test.js', 'cart.test.js', 'cart.test.js', { wholeFile: true }],
    ['shop.CartTest', 'shop.CartTest', '', { name: 'shop.CartTest', wholeFile: true }],
  ])('in the suite %j and the class %j named %j is %j', async (suiteName, classname, name, test) => {
    const xml = suite(failing(name, 'wrong', `classname="${classname}"`), `name="${suiteName}"`);
    expect(await firstFailure(xml)).toMatchObject(test);
  });

  it.each([
    [
      holding(
        'a',
        '<failure message="expected 3">AssertionError: expected 3\n\tat org.junit.Assert.fail(Assert.java:8)\n\tat shop.CartTest.a(CartTest.java:15)\n\tat java.base/java.lang.reflect.Method.invoke(Method.java:580)</failure>',
      ),
      'AssertionError: expected 3\n  at shop.CartTest.a(CartTest.java:15)',
    ],
    [
      failing('a', `Error: 4 is not 3\n    at run (${ROOT}/node_modules/t/i.js:1:1)\n    at a (${ROOT}/cart.js:2:3)`),
      'Error: 4 is not 3\n  at a (cart.js:2:3)',
    ],
    [
      failing(
        'a',
        `def a():\n${'    x = 1\n'.repeat(9000)}&gt;   assert x == 3\nE   assert 1 == 3\n\ntest_cart.py:9: AssertionError`,
      ),
      '>   assert x == 3\nE   assert 1 == 3\n  test_cart.py:9: AssertionError',
    ],
    [
      `${holding('a', '<error message="exit 1"/>')}<system-out>No module named cart</system-out>`,
      'exit 1\n\nNo module named cart',
    ],
    [failing('a', '\u001b[31mhunter22\u001b[0m\0 is #x1B[1mwrong\r\n&#27;[0magain'), '*** is wrong\nagain'],
  ])('is quoted by its assertion and the frames of the project (%#)', async (xml, message) => {
    expect((await firstFailure(suite(xml))).message).toBe(message);
  });

  it('is the same under other times, ports and checkouts', async () => {
    const report = (root, port, time) =>
      suite(failing(`serves localhost:${port} from /tmp/${port}/a`), `name="${root}/cart at ${time}"`);
    const test = await firstFailure(report(ROOT, 41_234, '10:00:01'));
    expect(await statusIn(test, report('/other', 50_001, '11:30:00'), { root: '/other' })).toBe('failed');
  });
});

describe('cases of one name', () => {
  const inSuites = (a, b) => `<testsuites>${suite(a, 'name="A"')}${suite(b, 'name="B"')}</testsuites>`;

  it.each([
    ['suites', inSuites],
    ['packages', (a, b) => ({ api: suite(a), web: suite(b) })],
    ['places in a suite', (a, b) => suite(a + b)],
  ])('in two %s are two tests', async (_, report) => {
    const [first, second] = (await read(report(failing('a', 'one'), failing('a', 'two')))).failed;
    const onlySecond = report(passing('a'), failing('a', 'two'));
    expect(first.id).not.toBe(second.id);
    expect([await statusIn(first, onlySecond), await statusIn(second, onlySecond)]).toEqual(['passed', 'failed']);
  });

  it.each([
    [
      'on one line',
      suite(failing('a', '1', 'line="4"') + failing('a', '2', 'line="4"') + passing('a', 'line="4"')),
      {},
      [],
    ],
    ['in a run that passes', suite(failing('a') + passing('a')), { failed: false }, []],
    ['that fail alike', suite(failing('a', 'one') + failing('a', 'one')), {}, ['one']],
    ['in pytest', suite(passing('a') + failing('a', 'call') + failing('a', 'teardown'), 'name="pytest"'), {}, ['call']],
  ])('%s are attempts of one test', async (_, xml, ending, messages) => {
    const results = await read(xml, ending);
    expect(results.failed.map(({ message }) => message)).toEqual(messages);
    expect(results.counts.ran).toBe(1);
  });
});

describe('a test that is not in the reports', () => {
  const output = (complete) => ({ complete, failed: [{ id: 'other-test', name: 'a' }] });

  it.each([
    ['absent', 'the run passed', suite(passing('a')), { failed: false }],
    ['absent', 'no test ran', suite(''), { failed: false }],
    ['absent', 'the output shows the end', suite(failing('a')), { output: output(true) }],
    ['unreached', 'the runner is not known', suite(failing('a')), {}],
    ['unreached', 'the runner gave up', suite(failing('a')), { output: output(false) }],
    [
      'unreached',
      'it gave up and skipped it',
      suite(failing('a') + holding('b', '<skipped/>')),
      { output: output(false) },
    ],
    ['unreached', 'its own report was never written', { api: suite(failing('a')) }, { output: output(true) }],
    ['unreached', 'a failure was ignored', suite(failing('a')), { failed: false }],
    ['unreached', 'a glob matched nothing', suite(passing('a')), { failed: false, hasAllReports: false }],
  ])('is %s when %s', async (status, _, xml, ending) => {
    expect(await statusIn(await firstFailure(suite(failing('b'))), xml, ending)).toBe(status);
  });

  it('is taken from the output if its file did not load', async () => {
    const unloaded = { id: 'whole-file', name: 'b.js', title: 'b.js', message: '', wholeFile: true };
    const { failed } = await read(suite(failing('a')), { output: { failed: [unloaded, { name: 'a' }] } });
    expect(failed.map(({ name }) => name)).toEqual(['Cart > a', 'b.js']);
  });
});

describe('a file', () => {
  const report = (encoding) =>
    `<?xml version="1.0"${encoding ? ` encoding="${encoding}"` : ''}?>\n<!--${' '.repeat(200)}-->\n` +
    suite(`\n${failing('größe &amp; maß', 'é\n<![CDATA[<ü>]]>')}\n${passing('ñ')}\n`);
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${report('ISO-8859-1')}`)],
    ['UTF-16', utf16(`\ufeff${report('UTF-8')}`)],
    ['UTF-16 without a mark', utf16(report('UTF-16'))],
    ['big-endian UTF-16', utf16(`\ufeff${report('UTF-16')}`).swap16()],
    ['UTF-8 that calls itself UTF-16', Buffer.from(report('utf-16'))],
    ['Latin-1', Buffer.from(report('ISO-8859-1'), 'latin1')],
    ['undeclared Latin-1', Buffer.from(report(), 'latin1')],
    ['a stray byte', Buffer.concat([Buffer.from(report()), Buffer.from([0xff, 10])])],
    ['CR', Buffer.from(report().replaceAll('\n', '\r'))],
    ['CRLF', Buffer.from(report().replaceAll('\n', '\r\n'))],
  ])('with %s reads the same, in pieces of any size', async (_, bytes) => {
    const plain = await read(report());
    expect(plain.failed).toMatchObject([{ title: 'größe & maß', message: 'é\n<ü>' }]);
    for (const chunk of [1, 7, 65_536]) expect(await read(bytes, { chunk })).toEqual(plain);
  });

  it('is refused wherever it is cut off', async () => {
    const whole = report();
    const property = fc.asyncProperty(fc.nat(whole.length - 2), async (length) => {
      await expect(read(whole.slice(0, length))).rejects.toThrow('cut off');
    });
    await fc.assert(property, { seed: 1 });
  });

  it.each([
    [suite('<testcase name="a"></failure>'), 'do not pair up'],
    [suite(failing('a')) + suite(passing('a')), 'several documents'],
    ['<testsuite>'.repeat(300), 'nested more than'],
    [report('EBCDIC-X'), 'encoding EBCDIC-X'],
  ])('that cannot be trusted is refused (%#)', async (xml, message) => {
    await expect(read(xml)).rejects.toThrow(message);
  });

  it('has no entity of its DTD expanded', async () => {
    const outside = `<!ENTITY own SYSTEM "${import.meta.url}">`;
    const dtd = `<!DOCTYPE testsuite SYSTEM "junit.dtd" [${outside}<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>`;
    expect(await firstFailure(dtd + suite(failing('&b;', '&own;')))).toMatchObject({ title: '&b;', message: '&own;' });
  });

  it('is read on after sections that are too long to keep', async () => {
    const long = `first\n${'filler line\n'.repeat(30_000)}last`;
    const huge = holding('a', `<failure/><system-out><![CDATA[${long}]]></system-out>`, `id="${long}"`);
    const { failed } = await read(suite(`<!--${long}-->${huge}${failing('b', '&amp;'.repeat(50_000))}${failing('c')}`));
    expect(failed.map(({ title }) => title)).toEqual(['a', 'b', 'c']);
    expect([failed[0].message.slice(-16), failed[2].message]).toEqual(['filler line\nlast', 'wrong']);
  });

  it('with more failures than can be named still counts each as failed', async () => {
    const results = await read(suite(Array.from({ length: 5001 }, (_, n) => failing(`case ${n}`)).join('')));
    expect([results.failed.length, results.counts.ran]).toEqual([5000, 5001]);
    expect(lookUp(results, await firstFailure(suite(failing('case 5000')))).status).toBe('failed');
  });

  it('cannot keep our patterns busy', () => {
    const work = (unit) => () => {
      const xml = new XmlReader(new CaseReader((testCase) => messageOf(testCase, ROOT, redact)));
      xml.write(suite(failing('a', `at ${unit.repeat(4000 / unit.length)}!\n`.repeat(8)).repeat(20)));
    };
    for (const unit of [' ', 'a.', 'a ', 'a/', '(', 'a.b(', ':1']) expect(runWithin(120_000, work(unit))).toBeDefined();
  });
});
