import type { PluginInstance } from './host/index.ts';

/** The thread whose pipelines have run. It is kept between builds for as long as the plugins stay the same. */
export class KeptPlugins {
  host: PluginInstance | undefined;
  private key: string | undefined;

  /** Gives the kept host, or keeps this one in its place. */
  async choose(fresh: PluginInstance, key: string): Promise<PluginInstance> {
    if (!this.host || this.key !== key) {
      await this.close();
      [this.host, this.key] = [fresh, key];
    }
    return this.host;
  }

  async close(): Promise<void> {
    const { host } = this;
    this.host = undefined;
    await host?.close();
  }
}
