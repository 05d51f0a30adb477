import assert from 'node:assert/strict';
import { DataSource, EntitySchema, In, Like } from 'typeorm';
import { vectorBytes } from '../../support/vectors.js';
import { PATIENCE, type Target } from './target.js';

const EMBEDDING = vectorBytes([1, 2]);

/** The later version renames nothing, but adds, widens and indexes columns. */
function entities(isLater: boolean): EntitySchema[] {
  const id = { type: 'int', primary: true, generated: true } as const;
  return [
    new EntitySchema({
      name: 'author',
      columns: {
        id,
        name: { type: 'varchar', length: 80, unique: true },
        profile: { type: 'json', nullable: true },
        created: { type: 'datetime', createDate: true },
        updated: { type: 'datetime', updateDate: true },
      },
      relations: { books: { type: 'one-to-many', target: 'book', inverseSide: 'author', cascade: true } },
    }),
    new EntitySchema({
      name: 'book',
      columns: {
        id,
        title: { type: 'varchar', default: 'untitled', comment: 'as printed' },
        price: { type: 'decimal', precision: isLater ? 10 : 8, scale: 2, default: 0 },
        state: { type: 'enum', enum: ['draft', 'out'], default: 'draft' },
        embedding: { type: 'vector', length: 2, nullable: true },
        ...(isLater && { signed: { type: 'boolean', default: false } }),
      },
      indices: isLater ? [{ columns: ['title', 'state'] }] : [],
      relations: {
        author: { type: 'many-to-one', target: 'author', inverseSide: 'books', onDelete: 'CASCADE' },
        tags: { type: 'many-to-many', target: 'tag', joinTable: true, cascade: true },
      },
    }),
    new EntitySchema({
      name: 'tag',
      columns: { id: { type: 'uuid', primary: true, generated: 'uuid' }, label: { type: 'varchar' } },
    }),
  ];
}

class AddLog1700000000000 {
  up = (runner) => runner.query('CREATE TABLE log (line TEXT)');
  down = (runner) => runner.dropTable('log');
}

export async function useTypeOrm({ user, ...target }: Target): Promise<void> {
  for (const isLater of [false, true]) {
    const options = { ...target, username: user, entities: entities(isLater), migrations: [AddLog1700000000000] };
    const source = await new DataSource({ type: 'mariadb', ...options, ...PATIENCE }).initialize();
    try {
      await source.synchronize();
      assert.deepEqual((await source.driver.createSchemaBuilder().log()).upQueries, []);
      assert.equal((await source.runMigrations()).length, isLater ? 0 : 1);
      await (isLater ? query(source) : fill(source));
    } finally {
      await source.destroy();
    }
  }
}

async function fill(source: DataSource): Promise<void> {
  const books = [
    { title: 'Notes', price: 12.5, embedding: EMBEDDING, tags: [{ label: 'maths' }] },
    { title: 'Letters', price: 7 },
  ];
  const saved = await source
    .getRepository('author')
    .save([{ name: 'Ada', profile: { land: 'UK' }, books }, { name: 'Bo' }]);
  assert.deepEqual(
    saved.map(({ id }) => id),
    [1, 2],
  );
  assert.ok(saved[0].created instanceof Date);
}

async function query(source: DataSource): Promise<void> {
  const [authors, books] = [source.getRepository('author'), source.getRepository('book')];
  const [[ada], count] = await authors.findAndCount({
    relations: { books: { tags: true } },
    where: { name: Like('%a') },
    order: { name: 'ASC' },
    take: 1,
  });
  const notes = ada.books.find(({ title }) => title === 'Notes');
  assert.deepEqual([count, ada.profile, ada.books.length], [1, { land: 'UK' }, 2]);
  assert.deepEqual(
    [notes.price, notes.signed, notes.embedding, notes.tags[0].label],
    ['12.50', false, EMBEDDING, 'maths'],
  );

  await authors.upsert({ name: 'Bo', profile: { land: 'SE' } }, ['name']);
  assert.deepEqual((await authors.findOneBy({ id: 2 })).profile, { land: 'SE' });

  await source.transaction('SERIALIZABLE', async (outer) => {
    await outer.findOne('book', { where: { id: notes.id }, lock: { mode: 'pessimistic_write' } });
    await outer.increment('book', { id: notes.id }, 'price', 1);
    const undone = outer.transaction(async (inner) => {
      await inner.delete('author', { id: 1 });
      throw new Error('changed my mind');
    });
    await assert.rejects(undone, /changed my mind/);
  });
  assert.equal(await books.sum('price'), 20.5);
  await authors.delete({ id: In([1, 2]) });
  assert.equal(await books.exists(), false);
  await source.undoLastMigration();
}
