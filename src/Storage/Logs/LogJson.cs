using System.Text.Json.Serialization;

namespace QapBnB.Storage;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LogKind))]
[JsonSerializable(typeof(LogHeader))]
[JsonSerializable(typeof(LogResume))]
[JsonSerializable(typeof(LogNode))]
[JsonSerializable(typeof(LogIncumbent))]
[JsonSerializable(typeof(LogProgress))]
[JsonSerializable(typeof(LogResult))]
internal sealed partial class LogJson : JsonSerializerContext;

/// <summary>The same lines for writing only. Without the code to read them, a solve starts much sooner.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Serialization)]
[JsonSerializable(typeof(LogHeader))]
[JsonSerializable(typeof(LogResume))]
[JsonSerializable(typeof(LogNode))]
[JsonSerializable(typeof(LogIncumbent))]
[JsonSerializable(typeof(LogProgress))]
[JsonSerializable(typeof(LogResult))]
internal sealed partial class LogOutput : JsonSerializerContext;
