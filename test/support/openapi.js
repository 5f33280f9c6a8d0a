import { readFileSync } from 'node:fs';
import addFormats from 'ajv-formats';
import { OpenAPIBackend } from 'openapi-backend';
import { shared } from './folders.js';

let loading;

/** Checks requests and replies against GitHub's own description of its API. */
export function loadDescription() {
  const definition = () => JSON.parse(readFileSync(shared('openapi.json'), 'utf8'));
  const customizeAjv = (ajv) => addFormats(ajv).addFormat('repo.nwo', /\//);
  return (loading ??= new OpenAPIBackend({
    definition: definition(),
    quick: true,
    customizeAjv,
    // Each schema checks a few values, so optimising its code would take longer than it saves.
    ajvOpts: { strict: false, validateSchema: false, code: { optimize: false } },
  }).init());
}

const BLANKS = { integer: 1, number: 1, boolean: false, array: [] };
const FORMATS = { 'date-time': '2026-01-01T00:00:00Z', email: 'blank@example.com', uri: 'http://127.0.0.1/' };

/** Adds the fields that the schema requires and that no test cares about. */
export function complete(schema, given) {
  const shape = schema.anyOf?.[0] ?? schema.allOf?.[0];
  if (given === null || (given === undefined && schema.nullable)) return null;
  if (shape && typeof given !== 'string') return complete(shape, given);
  if (Array.isArray(given)) return given.map((item) => complete(schema.items, item));
  if (schema.type !== 'object') return given ?? schema.enum?.[0] ?? BLANKS[schema.type] ?? FORMATS[schema.format] ?? '';
  const keys = new Set([...(schema.required ?? []), ...Object.keys(given ?? {})]);
  return Object.fromEntries([...keys].map((key) => [key, complete(schema.properties?.[key] ?? {}, given?.[key])]));
}
