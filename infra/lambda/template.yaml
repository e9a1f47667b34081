AWSTemplateFormatVersion: '2010-09-09'
Transform: AWS::Serverless-2016-10-31
Description: Scores a Kafka topic's events with a Millrace model, at least once. docs/lambda.md explains it.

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
  SchemaRegistry:
    Type: String
    Description: A schema registry's URL, for Avro and Protobuf events.
    Default: ''
    NoEcho: true
  Brokers:
    Type: CommaDelimitedList
    Description: Each as host:port, of a listener with TLS and SCRAM-SHA-512.
  MskClusterArn:
    Type: String
    Description: Empty for self-managed Kafka.
    Default: ''
  LoginArn:
    Type: String
    Description: A secret in Secrets Manager, with the keys "username" and "password".
  LoginKeyArn:
    Type: String
    Description: The KMS key of that secret, if it is your own. MSK requires one.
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
    Description: They must reach the brokers and S3.
  SecurityGroup:
    Type: AWS::EC2::SecurityGroup::Id

Rules:
  MskHasPublicCertificates:
    RuleCondition: !Not [!Equals [!Ref MskClusterArn, '']]
    Assertions:
      - Assert: !Equals [!Ref CaArn, '']
        AssertDescription: CaArn is for self-managed Kafka. Leave it empty for MSK.

Conditions:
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
              - Sid: LogInToKafka
                Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref LoginArn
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
          MILLRACE_KAFKA_SASL: scram-sha-512
          MILLRACE_KAFKA_USERNAME: !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:username}}'
          MILLRACE_KAFKA_PASSWORD: !Sub '{{resolve:secretsmanager:${LoginArn}:SecretString:password}}'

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
      SourceAccessConfigurations:
        - Type: SASL_SCRAM_512_AUTH
          URI: !Ref LoginArn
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

Outputs:
  Function:
    Value: !GetAtt Scorer.Arn
