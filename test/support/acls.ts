/* The least ACLs of each role, as docs/operations.md gives them, and the means to grant, deny and revoke some. */

export const scorerAcls = ({ from, to, group }, delivery = 'exactly-once') => [
  ['TOPIC', from, 'READ'],
  ['TOPIC', to, 'WRITE'],
  ['TOPIC', `${to}.dead`, 'WRITE'],
  ['GROUP', group, 'READ'],
  ...(delivery === 'exactly-once' ? [['TRANSACTIONAL_ID', `${group}:${from}:*`, 'WRITE']] : []),
];

const capitalised = (word) => word[0] + word.slice(1).toLowerCase();

/** Matches a message that names this ACL's operation and resource, and no other resource. */
export function naming([kind, name, operation]) {
  const resource = kind.toLowerCase().replace('_', ' ');
  const which = name.endsWith('*') ? `each ${resource} that starts with` : resource;
  const quoted = name.replace('*', '').replaceAll('.', '\\.');
  return new RegExp(
    `does not allow this client ${capitalised(operation)}( and Describe)? on ${which} "${quoted}[^"]*"\\. Grant`,
  );
}

const change = (cluster, user, [kind, name, operation], code) =>
  cluster.admin(
    `
name = given['name']
pattern = (name[:-1], ResourcePatternType.PREFIXED) if name.endswith('*') else (name, ResourcePatternType.LITERAL)
acl = (ResourceType[given['kind']], *pattern, 'User:' + given['user'], '*', AclOperation[given['operation']])
${code}`,
    { user, kind, name, operation },
  );

export const revoke = (cluster, user, acl) =>
  change(
    cluster,
    user,
    acl,
    'for done in admin.delete_acls([AclBindingFilter(*acl, AclPermissionType.ALLOW)]).values(): assert done.result()',
  );

export const deny = (cluster, user, acl) =>
  change(
    cluster,
    user,
    acl,
    'for done in admin.create_acls([AclBinding(*acl, AclPermissionType.DENY)]).values(): done.result()',
  );
