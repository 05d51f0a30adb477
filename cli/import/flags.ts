/** The flags of `rookery import`. Loading this file loads none of the import's libraries. */
import type { Option } from 'commander';
import { flag, flags, invalid, toText } from '../flags.js';

const toNames = (text: string) => text.split(',').map((name) => name.trim());
const toDelimiter = (text: string) => (/^(tab|\\t)$/.test(text) ? '\t' : toText(text));
const toOffset = (text: string) => (/^[-+]\d\d:\d\d$/.test(text) ? text : invalid('an offset such as +01:00'));

function toRanges(text: string): [number, number][] {
  return toNames(text).map((range) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? invalid('line numbers such as 1-3,17');
    return [Number(first), Number(last)];
  });
}

export function importFlags(): Option[] {
  return [
    ...flags.client(),
    flag('database', 'name', 'for a table that is named without one').argParser(toText).default('test'),
    flag('format', 'name', 'the kind of file (default: as it looks)').choices(['csv', 'json']),
    flag('encoding', 'name', 'for a file with no byte-order mark, such as windows-1251').argParser(toText),
    flag('delimiter', 'text', 'between fields, or "tab" (default: as in the header)').argParser(toDelimiter),
    flag('columns', 'name,...', 'the fields of a CSV file that has no header').argParser(toNames),
    flag('ignore-columns', 'name,...', 'fields to leave out').argParser(toNames),
    flag('skip-lines', '1-3,17', 'lines to leave out, such as units or totals').argParser(toRanges),
    flag('decimal', 'mark', 'what comes before a fraction').choices(['point', 'comma']),
    flag('dates', 'form', 'how to read 01/02/2024, or 45322').choices(['dmy', 'mdy', 'serial']),
    flag('time-zone', 'offset', 'of times that name none').argParser(toOffset).default('+00:00'),
    flag('null', 'text', 'what the file writes for no value, such as n/a'),
    flag('on-duplicate', 'action', 'for a row whose key is taken').choices(['fail', 'replace']).default('fail'),
  ];
}
