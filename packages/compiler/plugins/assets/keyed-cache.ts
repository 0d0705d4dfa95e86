import { deserialize, serialize } from 'node:v8';
import { CacheStore } from '../../cache/index.ts';

/**
 * What an earlier build made of the assets, for as long as the compiler, the configuration and the plugins' code are
 * the same. `key` stands for those, and is undefined where nothing may be kept.
 */
export class KeyedCache<Value> {
  private readonly store: CacheStore;
  private readonly name: string;
  private readonly key: string | undefined;

  constructor(projectRoot: string, name: 'assets' | 'asset-files' | 'asset-pipelines', key: string | undefined) {
    this.store = new CacheStore(projectRoot);
    this.name = name;
    this.key = key;
  }

  read(): Value | undefined {
    const { key } = this;
    const body = key === undefined ? undefined : this.store.read(this.name);
    return key !== undefined && body?.toString('latin1', 0, key.length) === key
      ? (deserialize(body.subarray(key.length)) as Value)
      : undefined;
  }

  clear(): void {
    this.store.write(this.name, [Buffer.alloc(0)]);
  }

  write(value: Value): void {
    if (this.key !== undefined) this.store.write(this.name, [Buffer.from(this.key), serialize(value)]);
  }
}
