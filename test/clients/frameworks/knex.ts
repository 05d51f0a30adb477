import assert from 'node:assert/strict';
import knex, { type Knex } from 'knex';
import { PATIENCE, type Target } from './target.js';

const MIGRATIONS: Record<string, Knex.Migration> = {
  '1-create': {
    async up({ schema }) {
      await schema
        .createTable('author', (table) => {
          table.increments('id');
          table.string('name', 80).notNullable().unique();
          table.json('profile');
          table.timestamps(true, true);
        })
        .createTable('book', (table) => {
          table.bigIncrements('id');
          table.integer('writer').unsigned().references('author.id').onDelete('CASCADE');
          table.string('title').notNullable().index();
          table.decimal('price', 8, 2).defaultTo(0);
          table.enu('state', ['draft', 'out']).defaultTo('draft');
        });
    },
    down: async ({ schema }) => schema.dropTable('book').dropTable('author'),
  },
  '2-alter': {
    up: async ({ schema }) =>
      schema.alterTable('book', (table) => {
        table.renameColumn('writer', 'author_id');
        table.string('title', 300).notNullable().alter();
        table.boolean('signed').notNullable().defaultTo(false).after('title');
      }),
    down: async ({ schema }) =>
      schema.alterTable('book', (table) => {
        table.dropColumn('signed');
        table.renameColumn('author_id', 'writer');
      }),
  },
};

const migrationSource = {
  getMigrations: async () => Object.keys(MIGRATIONS),
  getMigrationName: (name: string) => name,
  getMigration: async (name: string) => MIGRATIONS[name],
};

export async function useKnex(target: Target): Promise<void> {
  const db = knex({ client: 'mysql2', connection: { ...target, ...PATIENCE }, migrations: { migrationSource } });
  try {
    await migrate(db);
    await query(db);
    await transact(db);
    await db.migrate.rollback(undefined, true);
    assert.equal(await db.schema.hasTable('book'), false);
  } finally {
    await db.destroy();
  }
}

async function migrate(db: Knex): Promise<void> {
  assert.deepEqual(await db.migrate.latest(), [1, Object.keys(MIGRATIONS)]);
  assert.deepEqual((await db.migrate.latest())[1], []);
  assert.equal(await db.schema.hasColumn('book', 'author_id'), true);
  const columns = await db('book').columnInfo();
  assert.deepEqual(Object.keys(columns), ['id', 'author_id', 'title', 'signed', 'price', 'state']);
  assert.deepEqual(columns.title, { defaultValue: null, type: 'varchar', maxLength: 300, nullable: false });
}

async function query(db: Knex): Promise<void> {
  assert.deepEqual(await db('author').insert([{ name: 'Ada', profile: '{"land": "UK"}' }, { name: 'Bo' }]), [1]);
  await db('book').insert([
    { author_id: 1, title: 'Notes', price: 12.5 },
    { author_id: 1, title: 'Letters', price: 7 },
  ]);
  await db('book').insert({ id: 2, title: 'ignored', price: 8 }).onConflict('id').merge(['price']);
  await assert.rejects(db('book').insert({ author_id: 9, title: 'Orphan' }), { errno: 1452 });

  const totals = db('author').leftJoin('book', 'author.id', 'author_id').groupBy('name').orderBy('name');
  assert.deepEqual(await totals.select('name').count({ books: 'book.id' }).sum({ total: 'price' }), [
    { name: 'Ada', books: 2, total: '20.50' },
    { name: 'Bo', books: 0, total: null },
  ]);
  const books = db('book').where('author_id', db.ref('author.id'));
  assert.deepEqual(await db('author').whereNotExists(books).pluck('name'), ['Bo']);
  assert.deepEqual(await db('author').whereJsonPath('profile', '$.land', '=', 'UK').pluck('name'), ['Ada']);
  const cheap = db.with('cheap', db('book').where('price', '<', 10)).from('cheap');
  assert.deepEqual(await cheap.pluck('title'), ['Letters']);
  assert.deepEqual(await db('book').orderBy('id').offset(1).pluck('title'), ['Letters']);
}

async function transact(db: Knex): Promise<void> {
  await db.transaction(async (outer) => {
    await outer('book').where('id', 1).forUpdate();
    await outer('book').where('id', 1).increment('price', 1);
    const undone = outer.transaction(async (inner) => {
      await inner('author').where('id', 1).delete();
      assert.deepEqual(await inner('book'), []);
      throw new Error('changed my mind');
    });
    await assert.rejects(undone, /changed my mind/);
  });
  assert.deepEqual(await db('book').orderBy('id').pluck('price'), ['13.50', '8.00']);
}
