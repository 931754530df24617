import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  type GetObjectCommandInput,
  HeadObjectCommand,
  ListObjectsV2Command,
  ListObjectVersionsCommand,
  type ListObjectVersionsOutput,
  type ObjectVersion,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { compareText } from '../collections.ts';
import { messageOf } from '../errors.ts';
import { atMost } from './at-most.ts';
import { failureOf } from './aws-requests.ts';
import { Archived, type ObjectStore, type StoredObject } from './object-store.ts';

/** Callers ask for thousands of objects at once. This bounds the sockets, open files and buffers. */
const MAX_TRANSFERS = 32;
const MAX_CONFLICTS = 8;

export interface S3StoreProps {
  readonly s3: S3Client;
  readonly bucketOf: (key: string) => string;
  /** The local folder that `localPath` fills. */
  readonly downloads: string;
}

interface Place {
  readonly Bucket: string;
  readonly Key: string;
}

export function s3Store({ s3, bucketOf, downloads }: S3StoreProps): ObjectStore {
  const uri = (key: string): string => `s3://${bucketOf(key)}${key && `/${key}`}`;
  const inTurn = atMost(MAX_TRANSFERS);
  const downloaded = new Map<string, Promise<string>>();

  /** The SDK's errors do not say which object they are about. */
  async function request<T>(verb: string, key: string, send: (place: Place) => Promise<T>): Promise<T> {
    try {
      return await inTurn(() => send({ Bucket: bucketOf(key), Key: key }));
    } catch (error) {
      const Failure = failureOf(error).name === 'InvalidObjectState' ? Archived : Error;
      throw new Failure(`Could not ${verb} ${uri(key)}: ${messageOf(error)}`, { cause: error });
    }
  }

  function change<T>(verb: string, key: string, send: (place: Place) => Promise<T>): Promise<T> {
    return request(verb, key, send).finally(() => downloaded.delete(key));
  }

  async function download(place: Place): Promise<string> {
    // DuckDB names a damaged file by its path.
    const path = join(
      downloads,
      `${randomUUID()}-${place.Key.replaceAll('/', '!')}`.replace(/(?<=^.{110}).*(?=.{90}$)/, ''),
    );
    await mkdir(downloads, { recursive: true });
    await writeFile(path, await open(s3, place));
    return path;
  }

  return {
    uri,
    list: (folder) => request('list', folder, (place) => list(s3, place)),
    read: (key) => request('read', key, (place) => read(s3, place)),
    create: (key, content) => change('create', key, (place) => create(s3, place, content)),

    async readRange({ key, version: IfMatch }, start, into) {
      const Range = `bytes=${start}-${start + into.length - 1}`;
      const content = await request('read', key, (place) => read(s3, { ...place, IfMatch, Range }));
      return content?.copy(into) === into.length;
    },

    download: (key, path) =>
      request('read', key, async (place) => {
        const body = await openIfThere(s3, place);
        if (body) await writeFile(path, body);
        return body !== undefined;
      }),

    async write(key, Body) {
      // Or a browser would only download the report.
      const ContentType = key.endsWith('.html') ? 'text/html; charset=utf-8' : undefined;
      await change('write', key, (place) => s3.send(new PutObjectCommand({ ...place, Body, ContentType })));
    },

    async upload(path, key) {
      await change('write', key, (place) =>
        new Upload({ client: s3, params: { ...place, Body: createReadStream(path) } }).done(),
      );
    },

    async remove(key) {
      await change('remove', key, (place) => s3.send(new DeleteObjectCommand(place)));
    },

    async removeOldVersions(folder) {
      const versions = await request('list the versions of', folder, (place) => oldVersions(s3, place));
      await Promise.all(
        versions.map(({ Key = '', VersionId }) =>
          request('remove a version of', Key, (place) =>
            s3.send(new DeleteObjectCommand({ ...place, VersionId })),
          ),
        ),
      );
    },

    localPath(key) {
      const path = downloaded.get(key) ?? request('read', key, download);
      downloaded.set(key, path);
      path.catch(() => downloaded.delete(key));
      return path;
    },

    async discardDownloads() {
      const paths = [...downloaded.values()];
      downloaded.clear();
      // Other stores may download into the same folder.
      await Promise.allSettled(paths.map(async (path) => rm(await path)));
    },
  };
}

async function list(client: S3Client, { Bucket, Key }: Place): Promise<StoredObject[]> {
  const objects: StoredObject[] = [];
  for await (const page of paginateListObjectsV2({ client }, { Bucket, Prefix: Key && `${Key}/` })) {
    for (const { Key: key = '', Size: size = 0, ETag: version = '', LastModified } of page.Contents ?? []) {
      // The console's "Create folder" makes an empty object whose key ends in a slash.
      if (!key.endsWith('/')) objects.push({ key, size, version, modifiedAt: Number(LastModified) });
    }
  }
  return objects.sort((a, b) => compareText(a.key, b.key));
}

async function oldVersions(s3: S3Client, { Bucket, Key }: Place): Promise<ObjectVersion[]> {
  const versions: ObjectVersion[] = [];
  for (let page: Partial<ListObjectVersionsOutput> = { IsTruncated: true }; page.IsTruncated; ) {
    const { NextKeyMarker: KeyMarker, NextVersionIdMarker: VersionIdMarker } = page;
    page = await s3.send(
      new ListObjectVersionsCommand({ Bucket, Prefix: `${Key}/`, KeyMarker, VersionIdMarker }),
    );
    versions.push(...(page.Versions ?? []).filter(({ IsLatest }) => !IsLatest));
  }
  return versions;
}

/** The names of the folders directly within one, without a listing of all that they hold. */
export async function foldersIn(client: S3Client, Bucket: string, folder: string): Promise<string[]> {
  const names: string[] = [];
  for await (const page of paginateListObjectsV2(
    { client },
    { Bucket, Prefix: `${folder}/`, Delimiter: '/' },
  ))
    for (const { Prefix = '' } of page.CommonPrefixes ?? []) names.push(Prefix.slice(folder.length + 1, -1));
  return names;
}

async function open(s3: S3Client, place: GetObjectCommandInput): Promise<Readable> {
  return (await s3.send(new GetObjectCommand(place))).Body as Readable;
}

async function read(s3: S3Client, place: GetObjectCommandInput): Promise<Buffer | undefined> {
  const body = await openIfThere(s3, place);
  return body && buffer(body);
}

async function openIfThere(s3: S3Client, place: GetObjectCommandInput): Promise<Readable | undefined> {
  try {
    return await open(s3, place);
  } catch (error) {
    const { name, status } = failureOf(error);
    // 412: it is no longer the version that was asked for.
    if (name === 'NoSuchKey' || status === 412) return undefined;
    if (name === 'AccessDenied' && (await isAbsent(s3, place).catch(() => false))) return undefined;
    throw error;
  }
}

/** To a role that may list only some folders, S3 says "forbidden" where it means "no such key". */
async function isAbsent(s3: S3Client, { Bucket, Key }: GetObjectCommandInput): Promise<boolean> {
  const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 }));
  return Contents?.[0]?.Key !== Key;
}

/** The object is signed, because a retry is refused in the same way when it was our own first try that won. */
async function create(s3: S3Client, place: Place, Body: Buffer | string): Promise<boolean> {
  const writer = randomUUID();
  for (let conflicts = 0; ; conflicts++) {
    try {
      await s3.send(new PutObjectCommand({ ...place, Body, IfNoneMatch: '*', Metadata: { writer } }));
      return true;
    } catch (error) {
      const { status, retried } = failureOf(error);
      if (status === 412 && !retried && conflicts === 0) return false;
      if (status === 412) return (await s3.send(new HeadObjectCommand(place))).Metadata?.writer === writer;
      // 409: another write to the key was under way, and may yet fail.
      if (status !== 409 || conflicts === MAX_CONFLICTS) throw error;
      await sleep(Math.random() * 50 * (conflicts + 1));
    }
  }
}
