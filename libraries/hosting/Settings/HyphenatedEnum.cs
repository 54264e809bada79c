using System.ComponentModel;
using System.Globalization;
using System.Text.Json;

namespace Restow.Hosting.Settings;

/// <summary>Lets a setting be written as its flag is: <c>cluster-api</c> as well as <c>ClusterApi</c>.</summary>
internal sealed class HyphenatedEnum<T>() : EnumConverter(typeof(T))
    where T : struct, Enum
{
    public override object? ConvertFrom(ITypeDescriptorContext? context, CultureInfo? culture, object value) =>
        base.ConvertFrom(context, culture, value is string text ? text.Replace("-", "", StringComparison.Ordinal) : value);
}

internal static class HyphenatedEnum
{
    public static string Spell(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
