using System.Globalization;
using System.Text.Json;
using Restow.Contracts;
using Restow.Store;

namespace Restow.Planner.Api;

/// <summary>Reads the values of a query string. An empty one filters nothing, as a form sends it.</summary>
internal static class Query
{
    public static string? Text(string? value) => string.IsNullOrEmpty(value) ? null : StorableText.Of(value);

    public static T? Parse<T>(string? value, string rule)
        where T : struct, IParsable<T> =>
        string.IsNullOrEmpty(value) ? null : T.TryParse(value, CultureInfo.InvariantCulture, out var parsed) ? parsed : throw new InputException($"{rule}.");

    // A plus sign that was not escaped arrives as a space.
    public static DateTimeOffset? Time(string? value, string name) => string.IsNullOrEmpty(value)
        ? null
        : DateTimeOffset.TryParseExact(value.Replace(' ', '+'), ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : throw new InputException($"{name} must be a date or a time such as 2026-01-31T09:00:00Z.");

    /// <summary>No value means the first member.</summary>
    public static T Choice<T>(string? value, string name)
        where T : struct, Enum =>
        Enum.GetValues<T>().Cast<T?>().FirstOrDefault(member => string.IsNullOrEmpty(value) || Spell(member!) == value)
        ?? throw new InputException($"{name} must be one of {string.Join(", ", Enum.GetValues<T>().Select(member => Spell(member)))}.");

    /// <summary>As the API spells it.</summary>
    public static string Spell(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());
}
