import { randomUUID } from 'node:crypto';
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { Client, Connection } from '@temporalio/client';
import { Kafka, logLevel } from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import { describeWithStack, stackEnv } from '../../../support/stack.js';

describeWithStack("the stack's servers, through their own clients", () => {
  it('keeps an object in the bucket of MILLRACE_STORE', async () => {
    const s3 = new S3Client({
      endpoint: stackEnv.AWS_ENDPOINT_URL,
      region: stackEnv.AWS_REGION,
      credentials: {
        accessKeyId: stackEnv.AWS_ACCESS_KEY_ID,
        secretAccessKey: stackEnv.AWS_SECRET_ACCESS_KEY,
      },
    });
    onTestFinished(() => s3.destroy());
    const object = { Bucket: new URL(stackEnv.MILLRACE_STORE).host, Key: randomUUID() };
    await s3.send(new PutObjectCommand({ ...object, Body: 'Gentoo' }));
    const { Body } = await s3.send(new GetObjectCommand(object));
    expect(await Body.transformToString()).toBe('Gentoo');
  });

  it('starts a workflow', async () => {
    const connection = await Connection.connect({ address: stackEnv.MILLRACE_TEMPORAL });
    onTestFinished(() => connection.close());
    const id = randomUUID();
    const handle = await new Client({ connection }).workflow.start('idle', { workflowId: id, taskQueue: id });
    expect((await handle.describe()).status.name).toBe('RUNNING');
    await handle.terminate();
  });

  it("commits a Kafka transaction that holds a record and a group's offset", async () => {
    const kafka = new Kafka({ brokers: [stackEnv.MILLRACE_KAFKA], logLevel: logLevel.NOTHING });
    const topic = randomUUID();
    const producer = kafka.producer({ transactionalId: topic, idempotent: true, maxInFlightRequests: 1 });
    const admin = kafka.admin();
    onTestFinished(async () => void (await Promise.all([producer.disconnect(), admin.disconnect()])));
    await producer.connect();
    const transaction = await producer.transaction();
    await transaction.send({ topic, messages: [{ value: 'Gentoo' }] });
    await transaction.sendOffsets({
      consumerGroupId: topic,
      topics: [{ topic, partitions: [{ partition: 0, offset: '1' }] }],
    });
    await transaction.commit();
    await expect
      .poll(() => admin.fetchOffsets({ groupId: topic, topics: [topic] }), { timeout: 30_000 })
      .toMatchObject([{ partitions: [{ offset: '1' }] }]);
  });
});
