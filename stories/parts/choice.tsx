import { type ReactElement, useId } from "react";

interface ChoiceProps<Option> {
  label: string;
  options: readonly Option[];
  value: Option;
  onChange(option: NoInfer<Option>): void;
}

/** A row of radio buttons. */
export function Choice<Option extends string>(props: ChoiceProps<Option>): ReactElement {
  const { label, options, value, onChange } = props;
  const name = useId();
  return (
    <div className="choice" role="radiogroup" aria-label={label}>
      <span>{label}</span>
      {options.map((option) => (
        <label key={option}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          {option}
        </label>
      ))}
    </div>
  );
}
