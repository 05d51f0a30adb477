import assert from 'node:assert/strict';
import { DataTypes, ForeignKeyConstraintError, Op, Sequelize, UniqueConstraintError } from 'sequelize';
import { PATIENCE, type Target } from './target.js';

/** Once with each driver: one sends its values as text, and the other prepares. */
export async function useSequelize({ user, ...target }: Target): Promise<void> {
  for (const dialect of ['mariadb', 'mysql'] as const) {
    const sequelize = new Sequelize({ ...target, username: user, dialect, dialectOptions: PATIENCE, logging: false });
    try {
      define(sequelize);
      await migrate(sequelize);
      await query(sequelize);
      await transact(sequelize);
      await sequelize.drop();
    } finally {
      await sequelize.close();
    }
  }
}

function define(sequelize: Sequelize): void {
  const name = { type: DataTypes.STRING(80), allowNull: false };
  const indexes = [{ name: 'one_name', unique: true, fields: ['name'] }];
  const author = sequelize.define('author', { name, profile: DataTypes.JSON }, { indexes });
  const book = sequelize.define('book', {
    token: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4 },
    title: { type: DataTypes.STRING, comment: 'as printed' },
    price: { type: DataTypes.DECIMAL(8, 2), defaultValue: 0 },
    state: { type: DataTypes.ENUM('draft', 'out'), defaultValue: 'draft' },
  });
  author.hasMany(book, { onDelete: 'CASCADE' });
  book.belongsTo(author);
}

async function migrate(sequelize: Sequelize): Promise<void> {
  const schema = sequelize.getQueryInterface();
  const reflect = async () => ({
    columns: await schema.describeTable('books'),
    indexes: (await schema.showIndex('authors')).map(({ name, unique }) => [name, unique]),
    references: (await schema.getForeignKeyReferencesForTable('books')).map((key) => key.referencedTableName),
  });
  await sequelize.sync();
  const first = await reflect();
  assert.deepEqual(first.indexes, [
    ['PRIMARY', true],
    ['one_name', true],
  ]);
  assert.deepEqual([first.references, first.columns.price.type], [['authors'], 'DECIMAL(8,2)']);

  await schema.addColumn('books', 'note', DataTypes.STRING);
  await schema.renameColumn('books', 'note', 'remark');
  await schema.changeColumn('books', 'remark', DataTypes.TEXT);
  assert.equal((await schema.describeTable('books')).remark.type, 'TEXT');
  await sequelize.sync({ alter: true });
  assert.deepEqual(await reflect(), first);
}

async function query(sequelize: Sequelize): Promise<void> {
  const { author, book } = sequelize.models;
  const created = await author.bulkCreate([{ name: 'Ada', profile: { land: 'UK' } }, { name: 'Bo' }]);
  assert.deepEqual(
    created.map(({ id }) => id),
    [1, 2],
  );
  await book.create({ title: 'Notes', price: 12.5, authorId: 1 });
  assert.equal((await book.upsert({ id: 2, title: 'Letters', price: 6, authorId: 1 }))[1], true);
  assert.equal((await book.upsert({ id: 2, title: 'Letters', price: 7, authorId: 1 }))[1], false);
  await assert.rejects(
    author.create({ name: 'ada' }),
    (error) => error instanceof UniqueConstraintError && error.fields.one_name === 'ada',
  );
  await assert.rejects(
    book.create({ authorId: 9 }),
    (error) => error instanceof ForeignKeyConstraintError && error.table === 'authors',
  );

  const include = { model: book, where: { price: { [Op.gt]: 10 } } };
  const { rows, count } = await author.findAndCountAll({ include, distinct: true, limit: 5, order: ['name'] });
  assert.deepEqual([count, rows[0].profile, rows[0].books.map(({ title }) => title)], [1, { land: 'UK' }, ['Notes']]);
  assert.equal(await author.count({ where: { profile: { land: 'UK' } } }), 1);
  assert.equal((await author.findOrCreate({ where: { name: 'Cy' } }))[1], true);
}

async function transact(sequelize: Sequelize): Promise<void> {
  const { author, book } = sequelize.models;
  await sequelize.transaction({ isolationLevel: 'READ COMMITTED' }, async (outer) => {
    const notes = await book.findByPk(1, { transaction: outer, lock: true });
    await notes.increment('price', { transaction: outer });
    const undone = sequelize.transaction({ transaction: outer }, async (transaction) => {
      await author.destroy({ where: { id: 1 }, transaction });
      assert.equal(await book.count({ transaction }), 0);
      throw new Error('changed my mind');
    });
    await assert.rejects(undone, /changed my mind/);
  });
  assert.equal(Number(await book.sum('price')), 20.5);
}
