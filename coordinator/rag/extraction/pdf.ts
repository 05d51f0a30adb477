/** PDF files, through PDF.js. It gives pieces of text and their places; pdf-layout.ts finds the structure. */
import { getDocumentProxy } from 'unpdf';
import type { Properties, Reading } from './blocks.js';
import { damaged, encrypted, FileFailure } from './failure.js';
import { layOut, type Run, runsOf } from './pdf-layout.js';

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;

export async function readPdf(bytes: Buffer): Promise<Reading> {
  const pages: Run[][] = [];
  let properties: Properties;
  let pdf: Pdf | undefined;
  try {
    pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0, useSystemFonts: false });
    for (let number = 1; number <= pdf.numPages; number++) pages.push(await readPage(pdf, number));
    properties = propertiesOf((await pdf.getMetadata()).info);
  } catch (error) {
    throw error instanceof Error && error.name === 'PasswordException' ? encrypted() : damaged('PDF', error);
  } finally {
    await pdf?.loadingTask.destroy();
  }
  const empty = pages.filter((runs) => runs.length === 0).length;
  if (empty === pages.length) {
    throw new FileFailure(
      'The PDF has no text: its pages are only images, or blank. OCR is not built in; layout_aware_advanced reads scans',
    );
  }
  return { blocks: layOut(pages), properties: { ...properties, ...(empty > 0 && { pages_without_text: empty }) } };
}

async function readPage(pdf: Pdf, number: number): Promise<Run[]> {
  const page = await pdf.getPage(number);
  const viewport = page.getViewport({ scale: 1 });
  const { items } = await page.getTextContent();
  page.cleanup();
  return runsOf(
    items.flatMap((item) => {
      if (!('str' in item)) return [];
      const [, , skew, scale, x, y] = item.transform;
      const [left, baseline] = viewport.convertToViewportPoint(x, y);
      return { text: item.str, left, right: left + item.width, baseline, size: Math.hypot(skew, scale) };
    }),
  );
}

function propertiesOf(info: object): Properties {
  const fields = new Map(Object.entries(info));
  const text = (name: string) => (typeof fields.get(name) === 'string' ? String(fields.get(name)).trim() : '');
  return {
    title: text('Title') || undefined,
    author: text('Author') || undefined,
    creation_date: /^D:(\d{4})(\d\d)(\d\d)/.exec(text('CreationDate'))?.slice(1).join('-'),
  };
}
