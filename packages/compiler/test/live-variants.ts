// The declarations of a program, each in versions that change what the others mean. The first ones fit together.
// A version that starts with `!` is likely to be an error.
export const VARIANTS = [
  ['type Money = Decimal', 'type Money = Integer', 'type Money = Float', '!type Money = Nope'],
  ['type Amount = Integer', 'type Amount = String', 'type Amount = Money'],
  [
    'entity Shop { name: String  items: has_many Item }',
    'entity Shop { id: UUID  name: String  items: has_many Item }',
    'entity Shop { name: String @policy("staff")  items: has_many Item  tags: has_many Tag }',
    'entity Shop { name: String @shiny  items: has_many Item }',
    '!entity Shop { title: String }',
  ],
  [
    'entity Item { price: Money  added: DateTime?  shop: belongs_to Shop  tags: has_many Tag }',
    'entity Item { price: Money  added: Integer?  shop: belongs_to Shop? @map("s")  tags: has_many Tag }',
    'entity Item { price: Integer  added: DateTime?  shop: belongs_to Shop on_delete: cascade  tags: has_many Tag }',
    '!entity Item { price: Money  shop: belongs_to Shopp }',
  ],
  [
    'entity Tag { label: String }',
    'entity Tag { label: String  items: has_many Item }',
    'entity Tag { label: String @id  shops: has_many Shop }',
    '!entity Tag { label: Integer }',
    '!',
  ],
  ['', 'entity Audit { note: Text }', 'entity Audit { tags: has_many Tag }', 'entity Audit { item: has_one Item }'],
  ['', 'entity Cafe { a: Text }', 'entity loose_one { a: Text }', '!entity Shop { }'],
  ['entity Café { a: Text }', '', 'entity Café { shop: belongs_to Shop }'],
  [
    'store Cart { total: Money = 0  action add(n: Amount) { total += n; Ledger.note() } }',
    'store Cart { total: Integer = 0  action add(n: Amount) { total += n } }',
    'store Cart { total: Money = 0  action add(n: Float, extra = 1) { Ledger.note() } }',
    '!store Cart { sum: 0 }',
  ],
  [
    'store Ledger { action note() { deeper() } action deeper() { log("😀") } }',
    'store Ledger { action note() { deeper() } action deeper() { find(Tag) } }',
    'store Ledger { action note() { await 1 } action deeper() { note() } }',
    '!store Ledger { n: 0  action note() { n += 1 } action deeper() { } }',
  ],
  ['', 'store Spare { a: 1 }', 'store shown { a: 1 }', '!store Cart { }'],
  [
    'component Price { param value: Money  ui { <b>{value * 2}<slot name="unit" /></b> } }',
    'component Price { param value: Float  param big: Boolean = false  ui { <Badge /><slot name="unit" /> } }',
    'component Price { param value  style_override { color: red } ui { <slot name="unit">€</slot> } }',
    '!component Price { param value: Money  ui { <b /> } }',
    '!component Price { param cost: Money }',
  ],
  [
    'component Badge { ui { <i /> } }',
    'component Badge { ui { <Button /> } }',
    '!component Badge { ui { <Price value={1} /> } }',
    '!',
  ],
  ['', 'component Button { ui { <u>{children}</u> } }', 'component tbody { ui { <u>{children}</u> } }'],
  [
    `page Home {
      state { items: Item[] = [] }
      on load { items = find(Item, where: { tags: { some: { label: { contains: "a" } } } }) }
      action buy(item: Item) { const shown = item.added < item.added; Cart.add(item.price + 1) }
      ui {
        <Price for:each={item in items} value={item.price}><i slot="unit">é</i></Price>
        <Button on:click={buy(items[0])}>{Cart.total + 1}</Button>
        <input on:change={Cart.add} /><table><tr><td /></tr></table>
      }
    }`,
    'page Home(guard: staff) { action buy() { [1].forEach(n => Cart.add(n)) } ui { <img src={asset("a" + 1)} /> } }',
    'page Home(route: "/about") { ui { <Badge /> } }',
    '!page Home { ui { {Ledger.note()} } }',
  ],
  [
    'page Tools { action tidy() { Ledger.deeper() } }',
    'page Tools { action tidy() { find(Shop, where: { items: { some: { tags: { some: { label: { contains: "a" } } } } } }) } }',
    'page Tools { action other() { } action tidy() { other() } }',
    '!page Tools { action tidy() { alert(1) } }',
  ],
  ['', 'page About { on load { log(1) } }', '!page About { action tidy() { } }', '!page Tools { }'],
  ['action greet(a: String) { return helper() }', 'action greet(b = 2, a: String) { return a }', '!action greet() { }'],
  [
    'action helper() { return 1 }',
    'action helper() { return findOne(Shop) }',
    'action helper() { Ledger.note() }',
    '!',
  ],
  ['', 'action tidy() { }', 'action log(a) { }', 'action n() { }'],
  [
    'workflow Sold { trigger { on:create(Item) } steps { run greet(a: `${record.price * 2}`) run tidy() } }',
    'workflow Sold { trigger { on:webhook(secret: KEY) } steps { send_email { to: "a@b.c", template: a.html } } }',
    'workflow Sold { trigger { manual } steps { run Ledger.note() } on_error { helper } }',
    '',
    '!workflow Sold { trigger { manual } steps { notify 1 } }',
  ],
  ['', 'upload Photo { field a mime: [image/*] }', 'upload Sold { field b mime: [text/csv] }', '!upload Photo { }'],
  ['', 'design_system { spacing { sm: 4 } }', 'design_system { colors { main: "#fff" } }'],
  ['', '', '!import "missing"'],
];
