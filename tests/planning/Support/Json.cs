using System.Diagnostics.CodeAnalysis;
using System.Text.Json;

namespace Restow.Planning.Tests.Support;

/// <summary>Manifests in these tests use single quotes, which read better inside C# strings.</summary>
internal static class Json
{
    [return: NotNullIfNotNull(nameof(singleQuoted))]
    public static string? Text(string? singleQuoted) => singleQuoted?.Replace('\'', '"');

    public static JsonElement Element(string singleQuoted) => JsonElement.Parse(Text(singleQuoted));
}
