import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {projectRoot} from '../support/process.js'
import {runLua} from '../support/server.js'
import {describeWithDatabase} from '../support/sql-servers.js'
import {followReadme} from './start-example.js'

const folder = join(projectRoot, 'examples/postgres-copy')

describeWithDatabase('pg', 'the example that copies a PostgreSQL table', (server) => {
  const source = () => `host=${server.dir} user=admin dbname=postgres`

  test('works as its README says', async () => {
    await server.sql('DROP TABLE IF EXISTS products')
    const {stdout} = await followReadme('postgres-copy', 'CATALOG_SOURCE', source())
    expect(stdout).toMatch(/- 2501\n[^]*9223372036854775807, 'the last one', '?12345678901234567890123456\.7890/)
  })

  test('copies every value exactly, and keeps the last copy if the next fails', async () => {
    await server.sql(`DROP TABLE IF EXISTS products; ${readFileSync(join(folder, 'products.sql'), 'utf8')}`)
    const expected = await server.sql(`SET timezone = 'UTC'; DELETE FROM products WHERE id = 7;
      SELECT id, name, price, coalesce(encode(picture, 'hex'), 'NULL'), coalesce(details::text, 'NULL'), added
      FROM products ORDER BY id`)
    const copied = await runLua(
      'bundled',
      `os.setenv('CATALOG_SOURCE', '${source()}') dofile('${folder}/catalog.lua')
      local conn = require('pg').connect({conn_string = '${source()}'})
      conn:execute("INSERT INTO products VALUES (7, 'gone by the second copy', 1, NULL, NULL, now())")
      assert(copy_products() == 2501)
      conn:execute('DELETE FROM products WHERE id = 7')
      assert(copy_products() == 2500)
      conn:execute("ALTER TABLE products ALTER name DROP NOT NULL")
      conn:execute('UPDATE products SET name = NULL WHERE id = 2001')
      assert(not pcall(copy_products))
      for _, row in box.space.products:pairs() do
        local picture, details = row.picture ~= nil and row.picture:hex() or 'NULL', row.details ~= nil and row.details or 'NULL'
        print(('%s|%s|%s|%s|%s|%s'):format(tostring(row.id):gsub('U?LL', ''), row.name, row.price, picture, details, row.added))
      end`,
    )
    expect(copied.split('\n')).toEqual(expected.split('\n').slice(2))
  })
})
