/** avsc's entry without its streams, RPC and schema language, which would double its time to load. */
declare module 'avsc/etc/browser/avsc-types.js' {
  import avsc from 'avsc';

  export default avsc;
}
