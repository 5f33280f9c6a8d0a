// The public interface as action.yml and as a page of the manual, both from the one schema.
import { format, resolveConfig } from 'prettier';
import { stringify } from 'yaml';
import { CONTEXT_INPUTS } from '../src/action/inputs.ts';
import { OUTPUTS } from '../src/action/outputs.ts';
import { EXIT_CODE_HELP } from '../src/cli/exit-codes.ts';
import { actionSchema, deliverySchema, describeOptions, huntSchema } from '../src/options/schema.ts';

const formatted = async (text, filepath) => format(text, { ...(await resolveConfig(filepath)), filepath });

/** Whether the schema applies the default that it states, as opposed to describing one in words. */
const hasLiteralDefault = (option) => option.default !== undefined && option.isLiteral;

export function actionYaml() {
  const inputs = describeOptions(actionSchema).map((option) => {
    if (option.name === 'token')
      return [option.name, { description: option.description, default: '${{ github.token }}' }];
    if (hasLiteralDefault(option)) return [option.name, { description: option.description, default: option.default }];
    return [option.name, { description: option.description + (option.default ? ` Default: ${option.default}.` : '') }];
  });
  const context = Object.entries(CONTEXT_INPUTS).map(([name, value]) => [
    name,
    { description: 'Set by the runner. Leave it out.', default: value },
  ]);
  const action = {
    name: 'firstbad',
    description: 'Finds the commit that broke a test, files an issue and tells its author.',
    branding: { icon: 'crosshair', color: 'red' },
    inputs: Object.fromEntries([...inputs, ...context]),
    outputs: Object.fromEntries(Object.entries(OUTPUTS).map(([name, description]) => [name, { description }])),
    runs: { using: 'node24', main: 'dist/index.js' },
  };
  return formatted(
    `# Written by "npm run bundle" from src/options/schema.ts.\n${stringify(action, { lineWidth: 0 })}`,
    'action.yml',
  );
}

function inputTable(schema) {
  const defaultOf = (option) => (hasLiteralDefault(option) ? `\`${option.default}\`` : (option.default ?? ''));
  const rows = describeOptions(schema).map(
    (option) => `| \`${option.name}\` | ${defaultOf(option)} | ${option.description} |`,
  );
  return ['| Input | Default | Meaning |', '|---|---|---|', ...rows].join('\n');
}

export function referencePage() {
  const outputs = Object.entries(OUTPUTS).map(([name, description]) => `| \`${name}\` | ${description} |`);
  const page = `<!-- Written by "npm run bundle" from src/options/schema.ts and scripts/interface.js. -->

# Inputs and outputs

An empty value means "not given". Lists take commas or new lines; \`paths\` and \`carry\` take new lines only. Durations
read \`90s\`, \`10m\` or \`1h30m\`. Patterns are JavaScript regular expressions, in which \`^\` and \`$\` match at each line.

## The hunt

The action and the command take the same options. On the command line each is a flag (\`--time-limit 2h\`), and a flag
that takes a list may be repeated.

${inputTable(huntSchema)}

## Delivery

These are for the action alone.

${inputTable(deliverySchema)}

action.yml also lists ${Object.keys(CONTEXT_INPUTS)
    .map((name) => `\`${name}\``)
    .join(', ')}. Their defaults are how the
runner tells the action which job it is in. Do not set them.

## Outputs

| Output | Meaning |
|---|---|
${outputs.join('\n')}

\`candidates\` holds the newest 5,000 at most, and the report has them all. [Formats](formats.md) describes the report.

## The command

\`\`\`text
firstbad [options] -- <command...>
firstbad demo
\`\`\`

Several words after \`--\` are a command and its arguments. A single one that names no file is a script, as with
\`--run\`. Progress goes to standard error and the result to standard output.

| Flag | Meaning |
|---|---|
| \`--json\` | Print the report as JSON. With \`--mode plan\`, print \`{ "version": 1, "matrix": [...] }\` instead of one id a line. |
| \`--verbose\` | Show the scripts' output. |
| \`--log <file>\` | Write a log that \`git bisect replay\` accepts. |
| \`--help\`, \`--version\` | |

\`\`\`text
${EXIT_CODE_HELP}
\`\`\`
`;
  return formatted(page, 'docs/reference.md');
}
