using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.Configuration;
using Restow.Contracts;

namespace Restow.Hosting.Settings;

/// <summary>Reads settings at the start, so that a bad one stops the service and names its key.</summary>
internal static class SettingsReader
{
    public const string Prefix = "RESTOW_";

    public static string Require(this IConfiguration configuration, string key) =>
        configuration[key] is { Length: > 0 } value ? value : throw new InputException($"{Prefix}{key} is not set.");

    public static T Read<T>(this IConfiguration configuration, string section)
        where T : class, new()
    {
        var settings = new T();
        try
        {
            WithDurationsRead<T>(configuration, section)
                .GetSection(section)
                .Bind(settings, binder => binder.ErrorOnUnknownConfiguration = true);
        }
        catch (InvalidOperationException error)
        {
            throw new InputException($"Bad setting under {Prefix}{section.ToUpperInvariant()}__: {error.Message}", error);
        }

        List<ValidationResult> problems = [];
        return Validator.TryValidateObject(settings, new ValidationContext(settings), problems, validateAllProperties: true)
            ? settings
            : throw new InputException(string.Join('\n', problems.Select(problem =>
                $"{Prefix}{$"{section}__{problem.MemberNames.FirstOrDefault()}".ToUpperInvariant()}: {problem.ErrorMessage}")));
    }

    // The binder itself reads only hh:mm:ss.
    private static IConfiguration WithDurationsRead<T>(IConfiguration configuration, string section)
    {
        var durations =
            from property in typeof(T).GetProperties()
            where property.PropertyType == typeof(TimeSpan) || property.PropertyType == typeof(TimeSpan?)
            let key = $"{section}:{property.Name}"
            let span = Durations.Parse(configuration[key] ?? "")
            where span is not null
            select KeyValuePair.Create(key, (string?)$"{span:c}");
        return new ConfigurationBuilder().AddConfiguration(configuration).AddInMemoryCollection(durations).Build();
    }
}
