/** A file that a person has named, on this machine or elsewhere. */
export interface InputFile {
  /** Where it would go below a dataset's bronze folder. */
  readonly path: string;
  readonly size: number;
  localPath(): Promise<string>;
}
