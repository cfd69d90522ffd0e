export interface SyncOptions {
  readonly once?: boolean;
  readonly dryRun?: boolean;
  readonly status?: boolean;
  readonly allowMassDelete?: boolean;
  readonly fetchMissing?: boolean;
  readonly name?: string;
  readonly verbose?: boolean;
  readonly createToken?: string;
}
