using System.Text.Json;
using System.Text.Json.Serialization;
using Restow.Contracts;

namespace Restow.Hosting.Bus;

/// <summary>Writes messages as <see cref="RestowJson"/> does. MassTransit's own converters ignore the case of dictionary keys, which would merge labels.</summary>
internal sealed class ContractConverter : JsonConverterFactory
{
    public override bool CanConvert(Type typeToConvert) => typeToConvert.Assembly == typeof(RestowJson).Assembly;

    public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter?)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(typeToConvert));

    private sealed class Converter<T> : JsonConverter<T>
    {
        public override T? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            JsonSerializer.Deserialize<T>(ref reader, RestowJson.Options);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value, RestowJson.Options);
    }
}
