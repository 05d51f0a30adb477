// Turns each proto/NAME.proto into static codecs (dist/proto/NAME.js) and types (proto/NAME.d.ts).
//
// The types are stricter than protobufjs's own: every plain field is required. A message that is
// handed over in-process, never encoded, then looks just like one that was decoded.
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { filesIn, isStale, writeOutput } from './files.js';

const OPTIONS = [
  ...['--target', 'static-module', '--wrap', 'esm', '--force-number', '--no-create', '--no-verify'],
  ...['--no-convert', '--no-delimited', '--no-typeurl', '--no-comments', '--no-service', '--no-beautify'],
];
const SCALARS = { string: 'string', bool: 'boolean', bytes: 'Buffer' };

function declareField(field) {
  const type = field.resolvedType?.name ?? SCALARS[field.type] ?? 'number';
  if (field.repeated) return `  ${field.name}: readonly ${type}[];`;
  const mayBeAbsent = field.partOf || field.resolvedType?.fields;
  return mayBeAbsent ? `  ${field.name}?: ${type} | null;` : `  ${field.name}: ${type};`;
}

function declare(type) {
  const { name } = type;
  if (type.values) {
    const members = Object.entries(type.values).map(([member, value]) => `readonly ${member}: ${value}`);
    return `export const ${name}: { ${members.join('; ')} };\nexport type ${name} = (typeof ${name})[keyof typeof ${name}];`;
  }
  return [
    `export interface ${name} {`,
    ...type.fieldsArray.map(declareField),
    '}',
    `export const ${name}: { encode(message: ${name}): { finish(): Buffer }; decode(bytes: Uint8Array): ${name} };`,
  ].join('\n');
}

async function buildFile(path) {
  const name = basename(path, '.proto');
  const outputs = [`dist/proto/${name}.js`, `proto/${name}.d.ts`];
  if (!outputs.some((output) => isStale(output, [path, 'scripts/build/messages.js']))) return;
  const { default: protobuf } = await import('protobufjs');
  const { default: pbjs } = await import('protobufjs-cli/pbjs.js');
  const root = protobuf.loadSync(path).resolveAll();
  const types = root.lookup('rookery').nestedArray.filter((type) => type.fields || type.values);
  const code = await promisify(pbjs.main)([...OPTIONS, '--root', `rookery.${name}`, path]);
  // 64-bit fields hold timestamps, indexes and sizes below 2^53, and are decoded as plain numbers.
  const plainNumbers = '$protobuf.util.Long = null;\n$protobuf.configure();\n';
  const exported = `export const { ${types.map((type) => type.name).join(', ')} } = $root.rookery;\n`;
  writeOutput(outputs[0], `${code.replace(/^import .*\n/m, `$&${plainNumbers}`)}\n${exported}`);
  writeOutput(outputs[1], `${types.map(declare).join('\n')}\n`);
}

export async function buildMessages() {
  for (const path of filesIn('proto')) if (path.endsWith('.proto')) await buildFile(path);
}
