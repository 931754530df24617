declare module 'seek-bzip' {
  const bzip: {
    decode(input: Buffer, output: { writeByte(byte: number): void }, isMultistream: boolean): void;
  };
  export default bzip;
}

declare module 'snappyjs' {
  const snappy: { uncompress(input: Buffer): Buffer };
  export default snappy;
}
