import type { PluginHost } from './host.ts';

/** The thread whose pipelines have run. It is kept between builds for as long as the plugins stay the same. */
export class KeptPlugins {
  host: PluginHost | undefined;
  private key: string | undefined;

  /** Gives the kept host, or keeps this one in its place. */
  async choose(fresh: PluginHost, key: string): Promise<PluginHost> {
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
