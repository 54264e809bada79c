using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace Restow.Store;

internal static class StorableText
{
    /// <summary>PostgreSQL refuses NUL and lone surrogates, and a cluster's message with one must not block a run.</summary>
    [return: NotNullIfNotNull(nameof(text))]
    public static string? Of(string? text) => text is null ? null : Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)).Replace('\0', '\uFFFD');
}
