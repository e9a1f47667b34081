AWSTemplateFormatVersion: '2010-09-09'
Transform: AWS::Serverless-2016-10-31
Description: Scores a Kafka topic's events with a Millrace model, at least once. docs/reference/lambda.md explains it.

Parameters:
  Model:
    Type: String
    Description: The model's name. The function follows its live version.
    AllowedPattern: '[\w.-]+'
  StoreBucket:
    Type: String
  StorePrefix:
    Type: String
    Description: The store is s3://StoreBucket/StorePrefix.
    AllowedPattern: '[\w.-]+(/[\w.-]+)*'
  StoreKeyArn:
    Type: String
    Description: The KMS key that the store's objects are encrypted with, if it is your own.
    Default: ''
  From:
    Type: String
    Description: The topic of events.
  ConsumerGroupId:
    Type: String
    Description: Keeps the place in the topic. If it is empty, a change of brokers scores the whole topic again.
    AllowedPattern: '[a-zA-Z0-9/*:_+=.@-]*'
    MaxLength: 200
    Default: ''
  Consume:
    Type: String
    Description: False removes the event source. Lambda allows one in a group, so the old must go before a new one comes.
    AllowedValues: ['true', 'false']
    Default: 'true'
  To:
    Type: String
    Description: The topic for predictions. Dead letters go to this name with ".dead" after it.
  Keep:
    Type: String
    Description: Fields to copy into each prediction, with commas between them.
    Default: ''
  Compression:
    Type: String
    Description: Of the predictions and the dead letters.
    AllowedValues: [none, gzip, snappy, lz4, zstd]
    Default: none
  SchemaRegistry:
    Type: String
    Description: A schema registry's URL, for Avro and Protobuf events.
    Default: ''
    NoEcho: true
  Brokers:
    Type: CommaDelimitedList
    Description: Each as host:port, of a listener with TLS and the mechanism below.
  MskClusterArn:
    Type: String
    Description: Empty for self-managed Kafka.
    Default: ''
  Mechanism:
    Type: String
    Description: How the function and its event source log in to Kafka.
    AllowedValues: [scram-sha-512, aws-msk-iam, oauthbearer]
    Default: scram-sha-512
  LoginArn:
    Type: String
    Description: >-
      A secret in Secrets Manager. For scram-sha-512 it has the keys "username" and "password", and for oauthbearer
      "oauthTokenEndpointUrl", "oauthClientId" and "oauthClientSecret". Empty for aws-msk-iam.
    Default: ''
  LoginKeyArn:
    Type: String
    Description: The KMS key of that secret, if it is your own. MSK requires one.
    Default: ''
  OAuthScope:
    Type: String
    Description: For oauthbearer, the scope to ask for.
    Default: ''
  OAuthLogicalCluster:
    Type: String
    Description: For oauthbearer on Confluent Cloud, the cluster's id.
    Default: ''
  OAuthIdentityPool:
    Type: String
    Description: For oauthbearer on Confluent Cloud, the identity pool's id.
    Default: ''
  CaArn:
    Type: String
    Description: For self-managed brokers with a private authority, a secret with its PEM text under the key "certificate".
    Default: ''
  CaKeyArn:
    Type: String
    Description: The KMS key of that secret, if it is your own.
    Default: ''
  Subnets:
    Type: List<AWS::EC2::Subnet::Id>
    Description: They must reach the brokers, S3 and any token endpoint.
  SecurityGroup:
    Type: AWS::EC2::SecurityGroup::Id

Rules:
  MskHasPublicCertificates:
    RuleCondition: !Not [!Equals [!Ref MskClusterArn, '']]
    Assertions:
      - Assert: !Equals [!Ref CaArn, '']
        AssertDescription: CaArn is for self-managed Kafka. Leave it empty for MSK.
  IamIsForMsk:
    RuleCondition: !Equals [!Ref Mechanism, aws-msk-iam]
    Assertions:
      - Assert: !Not [!Equals [!Ref MskClusterArn, '']]
        AssertDescription: aws-msk-iam needs MskClusterArn.
      - Assert: !Equals [!Ref LoginArn, '']
        AssertDescription: aws-msk-iam takes no secret. Leave LoginArn empty.
  OtherLoginsHaveASecret:
    RuleCondition: !Not [!Equals [!Ref Mechanism, aws-msk-iam]]
    Assertions:
      - Assert: !Not [!Equals [!Ref LoginArn, '']]
        AssertDescription: This mechanism needs LoginArn.
  OAuthIsSelfManaged:
    RuleCondition: !Equals [!Ref Mechanism, oauthbearer]
    Assertions:
      - Assert: !Equals [!Ref MskClusterArn, '']
        AssertDescription: oauthbearer is for self-managed Kafka. Leave MskClusterArn empty.

Conditions:
  UsesScram: !Equals [!Ref Mechanism, scram-sha-512]
  UsesIam: !And [!Equals [!Ref Mechanism, aws-msk-iam], !Not [!Condition IsSelfManaged]]
  HasLogin: !Not [!Equals [!Ref LoginArn, '']]
  UsesOAuth: !Equals [!Ref Mechanism, oauthbearer]
  HasScope: !And [!Condition UsesOAuth, !Not [!Equals [!Ref OAuthScope, '']]]
  HasLogicalCluster: !And [!Condition UsesOAuth, !Not [!Equals [!Ref OAuthLogicalCluster, '']]]
  HasIdentityPool: !And [!Condition UsesOAuth, !Not [!Equals [!Ref OAuthIdentityPool, '']]]
  IsSelfManaged: !Equals [!Ref MskClusterArn, '']
  HasOwnKey: !Not [!Equals [!Ref LoginKeyArn, '']]
  HasStoreKey: !Not [!Equals [!Ref StoreKeyArn, '']]
  HasCa: !Not [!Equals [!Ref CaArn, '']]
  HasCaKey: !Not [!Equals [!Ref CaKeyArn, '']]
  HasGroup: !Not [!Equals [!Ref ConsumerGroupId, '']]
  HasSelfManagedGroup: !And [!Condition HasGroup, !Condition IsSelfManaged]
  HasMskGroup: !And [!Condition HasGroup, !Not [!Condition IsSelfManaged]]
  Consumes: !Equals [!Ref Consume, 'true']

Resources:
  Logs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: 30

  Role:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Principal: { Service: lambda.amazonaws.com }
            Action: sts:AssumeRole
      Policies:
        - PolicyName: score
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Sid: ReadOneModel
                Effect: Allow
                Action: s3:GetObject
                Resource: !Sub arn:${AWS::Partition}:s3:::${StoreBucket}/${StorePrefix}/models/${Model}/*
              - Sid: ListItsVersions
                Effect: Allow
                Action: s3:ListBucket
                Resource: !Sub arn:${AWS::Partition}:s3:::${StoreBucket}
                Condition:
                  StringLike:
                    s3:prefix: !Sub ${StorePrefix}/models/${Model}/*
              - !If
                - HasStoreKey
                - Sid: DecryptTheModel
                  Effect: Allow
                  Action: kms:Decrypt
                  Resource: !Ref StoreKeyArn
                  Condition:
                    StringLike:
                      kms:ViaService: s3.*
                - !Ref AWS::NoValue
              - Sid: WriteItsLog
                Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt Logs.Arn
              - !If
                - UsesIam
                - Sid: ConnectToMsk
                  Effect: Allow
                  Action: [kafka-cluster:Connect, kafka-cluster:DescribeClusterDynamicConfiguration]
                  Resource: !Ref MskClusterArn
                - !Ref AWS::NoValue
              - !If
                - HasLogin
                - Sid: LogInToKafka
                  Effect: Allow
                  Action: secretsmanager:GetSecretValue
                  Resource: !Ref LoginArn
                - !Ref AWS::NoValue
              - !If
                - UsesIam
                - Sid: ReadTheEvents
                  Effect: Allow
                  Action:
                    - kafka-cluster:DescribeTopic
                    - kafka-cluster:DescribeTopicDynamicConfiguration
                    - kafka-cluster:ReadData
                  Resource: !Sub
                    - ${Topics}/${From}
                    - Topics: !Join [':topic/', !Split [':cluster/', !Ref MskClusterArn]]
                - !Ref AWS::NoValue
              - !If
                - UsesIam
                - Sid: WriteThePredictions
                  Effect: Allow
                  Action:
                    - kafka-cluster:CreateTopic
                    - kafka-cluster:DescribeTopic
                    - kafka-cluster:DescribeTopicDynamicConfiguration
                    - kafka-cluster:WriteData
                  Resource:
                    - !Sub
                      - ${Topics}/${To}
                      - Topics: !Join [':topic/', !Split [':cluster/', !Ref MskClusterArn]]
                    - !Sub
                      - ${Topics}/${To}.dead
                      - Topics: !Join [':topic/', !Split [':cluster/', !Ref MskClusterArn]]
                - !Ref AWS::NoValue
              - !If
                - UsesIam
                - Sid: JoinTheGroup
                  Effect: Allow
                  Action: [kafka-cluster:AlterGroup, kafka-cluster:DescribeGroup]
                  Resource: !Sub
                    - ${Groups}/${Group}
                    - Groups: !Join [':group/', !Split [':cluster/', !Ref MskClusterArn]]
                      # Lambda names an unnamed group only after the role exists.
                      Group: !If [HasGroup, !Ref ConsumerGroupId, '*']
                - !Ref AWS::NoValue
              - !If
                - HasOwnKey
                - Sid: DecryptTheLogin
                  Effect: Allow
                  Action: kms:Decrypt
                  Resource: !Ref LoginKeyArn
                - !Ref AWS::NoValue
              - !If
                - HasCa
                - Sid: ReadTheAuthority
                  Effect: Allow
                  Action: secretsmanager:GetSecretValue
                  Resource: !Ref CaArn
                - !Ref AWS::NoValue
              - !If
                - HasCaKey
                - Sid: DecryptTheAuthority
                  Effect: Allow
                  Action: kms:Decrypt
                  Resource: !Ref CaKeyArn
                - !Ref AWS::NoValue
              - !If
                - IsSelfManaged
                - !Ref AWS::NoValue
                - Sid: FindTheCluster
                  Effect: Allow
                  Action:
                    - kafka:DescribeCluster
                    - kafka:DescribeClusterV2
                    - kafka:GetBootstrapBrokers
                    - kafka:ListScramSecrets
                  Resource: !Ref MskClusterArn
              # Lambda asks for these on every resource. The next statement keeps them from the function's code.
              - Sid: JoinTheNetwork
                Effect: Allow
                Action:
                  - ec2:AssignPrivateIpAddresses
                  - ec2:CreateNetworkInterface
                  - ec2:DeleteNetworkInterface
                  - ec2:DescribeNetworkInterfaces
                  - ec2:DescribeSecurityGroups
                  - ec2:DescribeSubnets
                  - ec2:DescribeVpcs
                  - ec2:UnassignPrivateIpAddresses
                Resource: '*'
              - Sid: NotFromTheCode
                Effect: Deny
                Action: ec2:*
                Resource: '*'
                Condition:
                  'Null':
                    lambda:SourceFunctionArn: 'false'

  Scorer:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: ../../dist/lambda
      Handler: index.handler
      Runtime: nodejs24.x
      Architectures: [arm64]
      MemorySize: 1024
      Timeout: 60
      Role: !GetAtt Role.Arn
      LoggingConfig:
        LogGroup: !Ref Logs
      VpcConfig:
        SubnetIds: !Ref Subnets
        SecurityGroupIds: [!Ref SecurityGroup]
      Environment:
        Variables:
          MILLRACE_MODEL: !Ref Model
          MILLRACE_STORE: !Sub s3://${StoreBucket}/${StorePrefix}
          MILLRACE_TO: !Ref To
          MILLRACE_KEEP: !Ref Keep
          MILLRACE_SCHEMA_REGISTRY: !Ref SchemaRegistry
          MILLRACE_KAFKA: !Join [',', !Ref Brokers]
          MILLRACE_KAFKA_TLS: 'true'
          MILLRACE_KAFKA_TLS_CA: !If
            - HasCa
            - !Sub '{{resolve:secretsmanager:${CaArn}:SecretString:certificate}}'
            - !Ref AWS::NoValue
          MILLRACE_KAFKA_COMPRESSION: !Ref Compression
          MILLRACE_KAFKA_SASL: !Ref Mechanism
          MILLRACE_KAFKA_USERNAME: !If
            - UsesScram
            - !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:username}}'
            - !Ref AWS::NoValue
          MILLRACE_KAFKA_PASSWORD: !If
            - UsesScram
            - !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:password}}'
            - !Ref AWS::NoValue
          MILLRACE_KAFKA_OAUTH_TOKEN_URL: !If
            - UsesOAuth
            - !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:oauthTokenEndpointUrl}}'
            - !Ref AWS::NoValue
          MILLRACE_KAFKA_OAUTH_CLIENT_ID: !If
            - UsesOAuth
            - !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:oauthClientId}}'
            - !Ref AWS::NoValue
          MILLRACE_KAFKA_OAUTH_CLIENT_SECRET: !If
            - UsesOAuth
            - !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:oauthClientSecret}}'
            - !Ref AWS::NoValue
          MILLRACE_KAFKA_OAUTH_SCOPE: !If [HasScope, !Ref OAuthScope, !Ref AWS::NoValue]
          MILLRACE_KAFKA_OAUTH_EXTENSIONS: !If
            - UsesOAuth
            - !Join
              - ','
              - - !If [HasLogicalCluster, !Sub 'logicalCluster=${OAuthLogicalCluster}', '']
                - !If [HasIdentityPool, !Sub 'identityPoolId=${OAuthIdentityPool}', '']
            - !Ref AWS::NoValue

  Events:
    Type: AWS::Lambda::EventSourceMapping
    Condition: Consumes
    Properties:
      FunctionName: !Ref Scorer
      Topics: [!Ref From]
      StartingPosition: TRIM_HORIZON
      BatchSize: 1000
      EventSourceArn: !If [IsSelfManaged, !Ref AWS::NoValue, !Ref MskClusterArn]
      SelfManagedEventSource: !If
        - IsSelfManaged
        - Endpoints:
            KafkaBootstrapServers: !Ref Brokers
        - !Ref AWS::NoValue
      SelfManagedKafkaEventSourceConfig: !If
        - HasSelfManagedGroup
        - ConsumerGroupId: !Ref ConsumerGroupId
        - !Ref AWS::NoValue
      AmazonManagedKafkaEventSourceConfig: !If
        - HasMskGroup
        - ConsumerGroupId: !Ref ConsumerGroupId
        - !Ref AWS::NoValue
      # With none, Lambda logs in to MSK as the function's role.
      SourceAccessConfigurations: !If
        - HasLogin
        - - Type: !If [UsesOAuth, OAUTHBEARER_AUTH, SASL_SCRAM_512_AUTH]
            URI: !Ref LoginArn
          - !If
            - HasScope
            - Type: OAUTHBEARER_SCOPE
              URI: !Ref OAuthScope
            - !Ref AWS::NoValue
          - !If
            - HasLogicalCluster
            - Type: OAUTHBEARER_LOGICAL_CLUSTER
              URI: !Ref OAuthLogicalCluster
            - !Ref AWS::NoValue
          - !If
            - HasIdentityPool
            - Type: OAUTHBEARER_IDENTITY_POOL
              URI: !Ref OAuthIdentityPool
            - !Ref AWS::NoValue
          - !If
            - HasCa
            - Type: SERVER_ROOT_CA_CERTIFICATE
              URI: !Ref CaArn
            - !Ref AWS::NoValue
          - !If
            - IsSelfManaged
            - Type: VPC_SUBNET
              URI: !Sub
                - subnet:${First}
                - First: !Select [0, !Ref Subnets]
            - !Ref AWS::NoValue
          - !If
            - IsSelfManaged
            - Type: VPC_SECURITY_GROUP
              URI: !Sub security_group:${SecurityGroup}
            - !Ref AWS::NoValue
        - !Ref AWS::NoValue

Outputs:
  Function:
    Value: !GetAtt Scorer.Arn
